// What a run leaves on its machine.

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, readdirSync, statfsSync, utimesSync } from 'node:fs';
import { basename } from 'node:path';
import { pathToFileURL } from 'node:url';
import { buildSync } from 'esbuild';
import { expect, onTestFinished, test, vi } from 'vitest';
import { info } from '../../src/index.ts';
import { TempFolder } from '../../src/io/temp-folder.ts';
import { ply, scratch } from '../support/files.js';
import { need } from '../support/run.js';
import { sphere } from '../support/shapes.js';

const TMPFS = 0x01021994;
const FILE = ply(sphere(5000));
const nodeWords = (script, ...words) => ['--input-type=module', '-e', script, ...words];

test('a run clears the scratch folders of dead runs, and nothing else', async () => {
  const folder = scratch();
  const outfile = scratch()('temp-folder.mjs');
  buildSync({ entryPoints: ['src/io/temp-folder.ts'], outfile, bundle: true, format: 'esm', platform: 'node' });
  const script = `import { TempFolder } from '${pathToFileURL(outfile)}';
    console.log(new TempFolder(process.argv[1]).path);
    process.stdin.resume();`;
  const child = spawn(process.execPath, nodeWords(script, folder()));
  onTestFinished(() => void child.kill('SIGKILL'));
  const own = basename(String((await once(child.stdout, 'data'))[0]).trim());
  folder(`${own}/0.points`, 'points');
  const [elsewhere, lapsed, users] = ['hermesh-1.2.3-abcdef', 'hermesh-1.2.3-ghijkl', 'hermesh-meshes'];
  for (const name of [elsewhere, lapsed, users]) mkdirSync(folder(name));
  for (const name of [own, lapsed, users]) utimesSync(folder(name), 0, 0);

  await info(FILE, { tempDir: folder() });
  expect(readdirSync(folder()).sort()).toEqual([own, elsewhere, users].sort());
  child.kill('SIGKILL');
  await once(child, 'close');
  await info(FILE, { tempDir: folder() });
  expect(readdirSync(folder()).sort()).toEqual([elsewhere, users]);
});

test('scratch data goes to a disk when the temporary folder is held in RAM, unless that is asked for', (context) => {
  need(context, existsSync('/dev/shm') && statfsSync('/dev/shm').type === TMPFS, 'it needs Linux');
  vi.stubEnv('TMPDIR', '/dev/shm');
  onTestFinished(() => void vi.unstubAllEnvs());
  expect(statfsSync(new TempFolder().parent).type).not.toBe(TMPFS);
  expect(new TempFolder('/dev/shm').parent).toBe('/dev/shm');
});
