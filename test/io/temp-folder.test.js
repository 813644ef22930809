// What a run leaves on its machine and in its host, and how it waits for pipes.

import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, readdirSync, statfsSync, utimesSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { basename } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { buildSync } from 'esbuild';
import { expect, onTestFinished, test, vi } from 'vitest';
import { info } from '../../src/index.ts';
import { readNamedPipe } from '../../src/io/named-pipe.ts';
import { TempFolder } from '../../src/io/temp-folder.ts';
import { ply, scratch } from '../support/files.js';
import { need } from '../support/run.js';
import { sphere } from '../support/shapes.js';

const TMPFS = 0x01021994;
const FILE = ply(sphere(5000));
const nodeWords = (script, ...words) => ['--input-type=module', '-e', script, ...words];

test('a run clears the scratch folders of dead runs, and nothing else', async () => {
  const folder = scratch();
  const script = `import { TempFolder } from '../dist/internals.js';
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

test("near its budget the library collects garbage, and leaves its host's flags and globals alone", () => {
  const script = `import { cachedDataVersionTag } from 'node:v8';
    import { runInNewContext } from 'node:vm';
    import { Session } from 'node:inspector';
    import { mesh } from 'hermesh';
    const [flags, globals] = [cachedDataVersionTag(), Object.keys(globalThis).join()];
    const ballast = Buffer.alloc(200 << 20, 1);
    const held = [];
    let collections = 0;
    const { post } = Session.prototype;
    Session.prototype.post = function (method, done) {
      post.call(this, method, (error) => done(error || collections++));
    };
    await mesh(process.argv[1], { memory: '256M', tile: 32, onProgress: () => held.push(Buffer.alloc(8 << 20)) });
    console.log(cachedDataVersionTag() === flags, Object.keys(globalThis).join() === globals, runInNewContext('typeof gc'), collections > 0, ballast[0]);`;
  expect(
    spawnSync(process.execPath, nodeWords(script, scratch()('scan.ply', FILE)), { encoding: 'utf8' }),
  ).toMatchObject({
    stdout: 'true true undefined true 1\n',
    stderr: '',
  });
});

test.for([false, true])(
  'a named pipe waits for its writer and ends with it, with a deaf socket: %s',
  async (isDeaf, context) => {
    need(context, process.platform !== 'win32', 'it needs named pipes');
    const path = scratch()('pipe');
    execFileSync('mkfifo', [path]);
    const socket = readNamedPipe(path);
    // As on macOS, which sends no event for the end.
    if (isDeaf) {
      socket._handle.readStop();
      socket._handle.readStart = () => 0;
    }
    const read = buffer(socket);
    await sleep(60);
    await writeFile(path, FILE);
    expect((await read).equals(FILE)).toBe(true);
    await expect.poll(() => socket.destroyed).toBe(true);
  },
);
