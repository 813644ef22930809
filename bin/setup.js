// Readies a checkout for `npm start` and `npm test`: installs if the lock file is newer than the packages, and builds if
// the source has changed.

import { spawnSync } from 'node:child_process';
import { statSync } from 'node:fs';
import { isBuilt } from './source-digest.js';

const changed = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
const isInstalled = changed('node_modules/.package-lock.json') >= changed('package-lock.json');
if (isInstalled && isBuilt()) process.exit(0);
// Installing builds too, through `prepare`.
const command = isInstalled ? 'npm run --silent build' : 'npm ci --include=dev --no-audit --no-fund';
process.exit(spawnSync(command, { shell: true, stdio: 'inherit' }).status ?? 1);
