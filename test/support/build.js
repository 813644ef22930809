// Runs before any test: makes sure that dist/ is the build of today's source. Tests import nothing else.

import { execSync } from 'node:child_process';
import { build } from 'esbuild';
import { bundleOptions } from '../../bin/bundle-options.js';
import { isBuilt } from '../../bin/source-digest.js';

export async function setup() {
  if (!isBuilt()) execSync('npm run --silent build', { stdio: 'inherit' });
  await build({
    ...bundleOptions(),
    entryPoints: ['test/support/internals.js'],
    splitting: true,
    chunkNames: 'internals-[hash]',
  });
}
