// Runs before any test. The command, the worker threads and the kernel come from dist/, so it must be today's build.

import { execSync } from 'node:child_process';
import { isBuilt } from '../../bin/source-digest.js';

export function setup() {
  if (!isBuilt()) execSync('npm run --silent build', { stdio: 'inherit' });
}
