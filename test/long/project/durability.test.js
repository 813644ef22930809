import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, readdirSync, readFileSync, rmSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Writable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { ply, scratch } from '../../support/files.js';
import { hash } from '../../support/meshes.js';
import { batchHash, exported, exportHash, ground, LENGTHS, opened } from '../../support/projects.js';
import { BIN, hermesh, need, needProgram, start, until } from '../../support/run.js';
import { seeded } from '../../support/shapes.js';

async function setUp() {
  const folder = scratch();
  const files = [
    folder('a.ply', ply(ground([0, 0, 50, 25]))),
    folder('b.ply', ply(ground([40, 0, 80, 25], { seed: 2 }))),
  ];
  const path = folder('project');
  const project = await opened(path, { ...LENGTHS, tile: 32 });
  await project.add(files[0]);
  return { folder, files, path, project, before: await exportHash(project), after: await batchHash(files, LENGTHS) };
}

const isClaimed = (path) => readdirSync(join(path, 'claims')).length > 0;

test('after each of 100 kills the project is as before or as after, and the add can be repeated', {
  timeout: 400_000,
}, async () => {
  const { folder, files, path, project, before, after } = await setUp();
  cpSync(path, folder('saved'), { recursive: true });
  const random = seeded(1);
  const seen = { [before]: 0, [after]: 0, leftovers: 0 };
  const tidy = readdirSync(join(path, 'data')).length;
  // Kills are spread over the time from taking the lock to a little past the commit, however fast the machine is.
  let span = 100;
  for (let kill = 0; kill < 100; kill++) {
    const { child, finished } = start(['add', path, files[1]]);
    await until(() => isClaimed(path) || child.exitCode !== null);
    await sleep(span * random());
    child.kill('SIGKILL');
    await finished;
    await project.status({ verify: true });
    const found = await exportHash(project);
    expect([before, after]).toContain(found);
    seen[found]++;
    span *= found === before ? 1.03 : 0.9;
    if (found === before && readdirSync(join(path, 'data')).length > tidy) seen.leftovers++;
    await project.add(files[1]);
    expect(await exportHash(project)).toBe(after);
    expect(readdirSync(join(path, 'claims'))).toEqual([]);
    rmSync(path, { recursive: true });
    cpSync(folder('saved'), path, { recursive: true });
  }
  expect(Math.min(...Object.values(seen))).toBeGreaterThan(0);
});

test('every new file is on the disk before the manifest names it', async (context) => {
  needProgram(context, 'strace');
  const { folder, files, path } = await setUp();
  const old = readdirSync(join(path, 'data'));
  spawnSync('strace', [
    '-fy',
    '-e',
    'trace=fsync,/^rename,/^unlink',
    '-o',
    folder('calls'),
    process.execPath,
    BIN,
    'add',
    path,
    files[1],
  ]);
  const [first, second] = readFileSync(folder('calls'), 'utf8').split(/rename.*project\.json.*/);
  const synced = [...first.matchAll(/fsync\(\d+<[^>]*\/([^/>]+)>/g)].map((match) => match[1]);
  const fresh = readdirSync(join(path, 'data')).filter((name) => !old.includes(name));
  expect(synced.sort()).toEqual([...fresh, 'data', 'project.next', 'project.spare.next'].sort());
  expect(old.filter((name) => first.includes(name))).toEqual([]);
  expect(second).toMatch(/fsync\(\d+<[^>]*\/project>[\s\S]*unlink.*\.patch/);
});

test.for([
  ['out.ply', '--report', 'fit.json'],
  ['out.stl', '--split', '10'],
  ['out.obj', '--texture', '--color', 'intensity'],
  ['tileset.json'],
])('each file of %j is on the disk before it gets its name', async (words, context) => {
  needProgram(context, 'strace');
  const [folder, out] = [scratch(), scratch()];
  const points = ground([0, 0, 20, 20]).map(([x, y, z]) => [x, y, z, x]);
  const scan = folder('scan.ply', ply(points, { names: ['x', 'y', 'z', 'intensity'] }));
  const tracing = ['-fy', '-e', 'trace=fsync,/^rename', '-o', folder('calls')];
  spawnSync('strace', [...tracing, process.execPath, BIN, 'reconstruct', scan, '-o', ...words], { cwd: out() });
  const calls = readFileSync(folder('calls'), 'utf8').split('\n');
  const syncOf = (path) => calls.findLastIndex((call) => call.includes('fsync(') && call.includes(`<${path}>`));
  const files = readdirSync(out(), { recursive: true }).map((name) => out(name));
  expect(files.length).toBeGreaterThan(1);
  for (const file of files.filter((path) => statSync(path).isFile())) {
    const renamed = calls.findLastIndex((call) => call.includes(`, "${file}"`));
    const synced = syncOf(/"(.*?)"/.exec(calls[renamed])[1]);
    expect([synced >= 0, synced < renamed, syncOf(dirname(file)) > renamed]).toEqual([true, true, true]);
  }
});

test('a later run clears the unfinished file of one that was killed', async () => {
  const folder = scratch();
  const { child, finished } = start(['reconstruct', '-', '-o', folder('a.ply')]);
  await until(() => readdirSync(folder()).length > 0);
  const run = () => hermesh(['reconstruct', '-', '-o', folder('b.ply')], ply(ground([0, 0, 20, 20])));
  await run();
  expect(readdirSync(folder())).toHaveLength(2);
  child.kill('SIGKILL');
  await finished;
  await run();
  expect(readdirSync(folder())).toEqual(['b.ply']);
});

test('a write that fails leaves the project as it was', async (context) => {
  need(context, process.platform !== 'win32', 'needs a shell with ulimit');
  const { files, path, project, before, after } = await setUp();
  const names = readdirSync(join(path, 'data'));
  const { status, stderr } = spawnSync('sh', [
    '-c',
    'ulimit -f 40 && exec "$@"',
    'sh',
    process.execPath,
    BIN,
    'add',
    path,
    files[1],
  ]);
  expect([status, String(stderr)]).toEqual([
    1,
    expect.stringMatching(/^hermesh: Cannot write to .*project: the file is too large/),
  ]);
  expect([await exportHash(project), readdirSync(join(path, 'data'))]).toEqual([before, names]);
  await project.add(files[1]);
  expect(await exportHash(project)).toBe(after);
});

test('a flipped byte in any file is reported, and never meshed', async () => {
  const { folder, files, path, project, before } = await setUp();
  const random = seeded(1);
  for (const name of ['project.json', ...readdirSync(join(path, 'data')).map((file) => join('data', file))]) {
    const good = readFileSync(join(path, name));
    for (const share of [0, 0.1 + 0.9 * random(), 0.1 + 0.9 * random(), 0.9999]) {
      const at = Math.floor(share * (good.length - 1));
      writeFileSync(join(path, name), good.with(at, good[at] ^ 4));
      const report = { kind: 'project', message: expect.stringContaining(`${name} is damaged`) };
      await expect(project.status({ verify: true })).rejects.toMatchObject(report);
      if (name.endsWith('.points')) await expect(project.add(files[1])).rejects.toMatchObject(report);
      else await expect(project.export(folder('mesh.ply'))).rejects.toMatchObject(report);
    }
    writeFileSync(join(path, name), good);
  }
  expect([existsSync(folder('mesh.ply')), await exportHash(project)]).toEqual([false, before]);
});

test('a second writer waits for the first', async () => {
  const { folder, files, path, project } = await setUp();
  const points = ply(ground([0, 20, 50, 40], { seed: 3 }));
  const first = start(['add', path, '-']);
  await until(() => isClaimed(path));
  const second = start(['add', path, files[1]]);
  await new Promise((done) => second.child.stderr.once('data', done));
  first.child.stdin.end(points);
  expect(await Promise.all([first.finished, second.finished])).toMatchObject([
    { code: 0 },
    { code: 0, stderr: expect.stringContaining(`Waiting for process ${first.child.pid}`) },
  ]);
  expect(await exportHash(project)).toBe(await batchHash([...files, folder('c.ply', points)], LENGTHS));
});

test("another machine's lock holds until it has not been touched for a minute", async () => {
  const { folder, files, project } = await setUp();
  const claim = folder('project/claims/writer.1.2.3.abc', '');
  await expect(project.add(files[1], { signal: AbortSignal.timeout(300) })).rejects.toMatchObject({
    name: 'TimeoutError',
  });
  utimesSync(claim, new Date(Date.now() - 61_000), new Date(Date.now() - 61_000));
  expect((await project.add(files[1])).added).toEqual([files[1]]);
});

test('an export keeps its state while writers replace every tile', async () => {
  const { files, path, project, before } = await setUp();
  const expected = hash((await exported(project, { format: 'obj' })).bytes);
  const chunks = [];
  const output = new Writable({
    async write(chunk, _, done) {
      if (chunks.push(chunk) === 1) {
        await hermesh(['add', path, files[1]]);
        await hermesh(['remove', path, files[0]]);
      }
      done();
    },
  });
  await project.export(output, { format: 'obj' });
  expect(hash(Buffer.concat(chunks))).toBe(expected);
  expect(await exportHash(project)).not.toBe(before);
});
