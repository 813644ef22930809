import { readFileSync } from 'node:fs';
import { sourceDigest } from './source-digest.js';

const BUNDLED = [
  'yargs',
  'through2',
  'zod',
  'flatbush',
  'potpack',
  'earcut',
  'delaunator',
  'robust-predicates',
  '@kninnug/constrainautor',
  'delatin',
  'stream-json',
  'stream-chain',
];

/** What esbuild is told for every bundle that Node runs. */
export function bundleOptions() {
  const { dependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
  return {
    outdir: 'dist',
    bundle: true,
    format: 'esm',
    platform: 'node',
    target: 'node20',
    metafile: true,
    minifyWhitespace: true,
    define: { SOURCE_DIGEST: JSON.stringify(sourceDigest()) },
    external: Object.keys(dependencies).filter((name) => !BUNDLED.includes(name)),
    // through2 asks for a copy of Node's streams, and yargs for Unicode tables that take 70 ms to compile.
    alias: { 'readable-stream': 'node:stream', 'string-width': './src/cli/text-width.ts' },
  };
}
