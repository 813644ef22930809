// Bundles the command, the library, the worker and the viewer's page into dist/. Loading them as a few hundred separate
// modules takes longer than meshing a small scan.

import { createHash } from 'node:crypto';
import { copyFileSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';

const BUNDLED = ['yargs', 'through2', 'zod'];

const { dependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
rmSync('dist', { recursive: true, force: true });

// A cluster's processes must be built from the same source.
const source = createHash('sha1');
for (const name of readdirSync('src', { recursive: true })
  .map((path) => path.replaceAll('\\', '/'))
  .sort())
  if (name.endsWith('.ts')) source.update(readFileSync(`src/${name}`, 'utf8').replaceAll('\r', ''));

const { metafile } = await build({
  entryPoints: { cli: 'src/cli/start.ts', index: 'src/index.ts', worker: 'src/run/worker.ts' },
  outdir: 'dist',
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20',
  metafile: true,
  minifyWhitespace: true,
  define: { SOURCE_DIGEST: JSON.stringify(source.digest('hex').slice(0, 8)) },
  external: Object.keys(dependencies).filter((name) => !BUNDLED.includes(name)),
  // through2 asks for a copy of Node's streams, and yargs for Unicode tables that take 70 ms to compile.
  alias: { 'readable-stream': 'node:stream', 'string-width': './src/cli/text-width.ts' },
});

const page = await build({
  entryPoints: [
    'src/viewer/page/index.html',
    'src/viewer/page/page.css',
    { in: 'src/viewer/page/main.ts', out: 'page' },
  ],
  outdir: 'dist/viewer',
  loader: { '.html': 'copy' },
  bundle: true,
  format: 'esm',
  minify: true,
  metafile: true,
});

copyFileSync('src/crs/epsg.tsv.gz', 'dist/epsg.tsv.gz');

const folders = new Set(
  Object.keys({ ...metafile.inputs, ...page.metafile.inputs }).flatMap(
    (path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? [],
  ),
);
const licences = [...folders].sort().map((folder) => {
  const file = readdirSync(folder).find((name) => /^licen[cs]e/i.test(name));
  return `${folder.replace(/.*\//, '')}\n\n${readFileSync(`${folder}/${file}`, 'utf8')}`;
});
writeFileSync('dist/BUNDLED-LICENSES.txt', licences.join('\n\n'));
