// Installs the package as users would, from `npm pack` and from a git URL, and meshes a scan with each.

import assert from 'node:assert/strict';
import { execFileSync, execSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { las } from '../support/las.js';
import { sphere } from '../support/shapes.js';

const root = fileURLToPath(new URL('../..', import.meta.url));
const folder = mkdtempSync(join(tmpdir(), 'hermesh package '));
const run = (command, cwd) => execSync(command, { cwd, encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] });

function repositoryOfWorkingTree() {
  const copy = join(folder, 'repository');
  const skipped = ['node_modules', 'dist', '.git'].map((name) => join(root, name));
  cpSync(root, copy, { recursive: true, filter: (path) => !skipped.includes(path) });
  run('git init -q && git add -A && git -c user.name=test -c user.email=test@example.com commit -qm Test', copy);
  return `git+${pathToFileURL(copy)}`;
}

function tryOut(name, source) {
  const home = join(folder, name);
  mkdirSync(home);
  writeFileSync(join(home, 'package.json'), '{"type": "module"}');
  run(`npm install --prefer-offline --no-audit --no-fund --loglevel error "${source}"`, home);
  writeFileSync(join(home, 'scan.las'), las(sphere(5000).map((point) => ({ at: point.slice(0, 3) }))));
  run('npx --no hermesh reconstruct scan.las -o command.glb --simplify 0.01 --crs EPSG:32632 -q', home);

  cpSync(new URL('use.ts', import.meta.url), join(home, 'use.ts'));
  const typeRoots = [join(root, 'node_modules/@types')];
  const compilerOptions = { strict: true, module: 'nodenext', target: 'es2023', types: ['node'], typeRoots };
  writeFileSync(join(home, 'tsconfig.json'), JSON.stringify({ compilerOptions, files: ['use.ts'] }));
  run(`npx tsc -p "${home}" 1>&2`, root);
  assert.ok(Number(execFileSync(process.execPath, ['use.js'], { cwd: home })) > 100);
  assert.deepEqual(readFileSync(join(home, 'library.glb')), readFileSync(join(home, 'command.glb')));
  console.log(`From ${name}, the command and the typed library give the same mesh.`);
}

try {
  const tarball = join(folder, run(`npm pack --silent --pack-destination "${folder}"`, root).trim().split('\n').at(-1));
  run(`npx publint run --strict "${tarball}" 1>&2`, root);
  tryOut('a tarball', tarball);
  tryOut('a git URL', repositoryOfWorkingTree());
} finally {
  rmSync(folder, { recursive: true, force: true });
}
