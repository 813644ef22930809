import { appendFileSync, mkdirSync, renameSync, rmSync, symlinkSync } from 'node:fs';
import { PassThrough, Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { openProject } from '../../src/index.ts';
import { FolderWatcher } from '../../src/project/folder-watcher.ts';
import { ply, scratch, table } from '../support/files.js';
import { bare, batchHash, exportHash, ground, LENGTHS, opened } from '../support/projects.js';
import { hermesh, start, until } from '../support/run.js';
import { POINTS } from '../support/specimens.js';

const FLAGS = ['--voxel', '0.7', '--support', '1.75', '--smooth', '0'];
const PARTS = [0, 1, 2, 3].map((seed) => ground([25 * seed, 0, 25 * seed + 25, 20], { seed }));

/** `next` gives the next event on stdout. */
function watching(...words) {
  const running = start(['watch', ...words, ...FLAGS]);
  onTestFinished(() => void running.child.kill('SIGKILL'));
  let text = '';
  let read = 0;
  running.child.stdout.on('data', (chunk) => {
    text += chunk;
  });
  async function next() {
    await until(() => text.split('\n').length > read + 1);
    return JSON.parse(text.split('\n')[read++]);
  }
  return { ...running, next };
}

test('a watched folder takes files as they finish, and goes on after a bad one', async () => {
  const folder = scratch();
  const files = [folder('in/0.ply', ply(PARTS[0]))];
  const { child, finished, next } = watching(folder('project'), folder('in'), '--settle', '2');
  expect(await next()).toMatchObject({
    event: 'update',
    points: 2000,
    added: files,
    replaced: expect.arrayContaining([expect.objectContaining({ id: '0,0' })]),
  });

  files.push(folder('in/deeper/1.ply', ply(PARTS[1]).subarray(0, 50_000)));
  await sleep(150);
  appendFileSync(files[1], ply(PARTS[1]).subarray(50_000));
  expect(await next()).toMatchObject({ event: 'update', points: 4000 });

  folder('in/bad.ply', ply(PARTS[2]).subarray(0, 50_000));
  expect(await next()).toMatchObject({
    event: 'rejected',
    source: folder('in/bad.ply'),
    message: expect.stringMatching(/truncated/),
  });

  files.push(folder('in/2.xyz'));
  renameSync(folder('in/2.xyz.part', table(PARTS[2])), files[2]);
  expect(await next()).toMatchObject({ event: 'update', points: 6000, added: [files[2]] });

  appendFileSync(files[2], table(PARTS[3]));
  expect(await next()).toMatchObject({ event: 'update', points: 8000, added: [files[2]], removed: [files[2]] });

  child.kill('SIGINT');
  expect(await finished).toMatchObject({ code: 130, stderr: expect.stringMatching(/rejected: .*bad\.ply/) });
  expect(await exportHash(await opened(folder('project')))).toBe(await batchHash(files, LENGTHS));
});

test('a file waits for its row in the table of sensors, and a project may lie in the watched folder', async () => {
  const folder = scratch();
  mkdirSync(folder('in'));
  const sensor = folder('in/sensors.tsv', 'a.ply\t0\t0\t90\n');
  const project = await opened(folder('in/project'), { ...LENGTHS, sensor, settle: 0.05 });
  const events = [];
  for (const name of ['watching', 'update', 'rejected']) project.on(name, () => events.push(name));
  const watch = project.watch(folder('in'));
  await until(() => events.length === 1);
  folder('in/b.ply', ply(bare(PARTS[0])));
  await until(() => events.length === 2);
  appendFileSync(sensor, 'b.ply\t5\t0\t90\n');
  await until(() => events.length === 3);
  await project.export(folder('in/mesh.ply'));
  folder('in/a.ply', ply(bare(PARTS[1])));
  await until(() => events.length === 4);
  expect(await project.status()).toMatchObject({ points: 4000 });
  await project.close();
  await watch;
  expect(events).toEqual(['watching', 'rejected', 'update', 'update']);
});

test('only folders are watched, and files are heard of through links and in folders that are made again', async () => {
  const folder = scratch();
  for (let frame = 0; frame < 300; frame++) folder(`in/frames/${frame}.bin`, '');
  symlinkSync(folder('elsewhere/target.xyz', ''), folder('in/link.xyz'));
  symlinkSync(folder('in'), folder('in/frames/circle'));
  const watches = () => process.getActiveResourcesInfo().filter((kind) => kind === 'FSEventWrap').length;
  const [heard, before] = [new Set(), watches()];
  const watcher = new FolderWatcher({
    isIgnored: () => false,
    onFile: (name) => heard.add(name),
    onError: (error) => expect.unreachable(error.message),
  });
  onTestFinished(() => watcher.close());
  watcher.addFolder(folder('in'));
  expect([heard.size, watches() - before]).toEqual([301, 3]);

  heard.clear();
  appendFileSync(folder('elsewhere/target.xyz'), '1 2 3');
  appendFileSync(folder('in/frames/7.bin'), 'more');
  await until(() => heard.has(folder('in/link.xyz')) && heard.has(folder('in/frames/7.bin')));
  rmSync(folder('in/frames'), { recursive: true });
  const first = folder('in/frames/first.bin', '');
  await until(() => heard.has(first));
  const second = folder('in/frames/second.bin', '');
  await until(() => heard.has(second));
});

const json = ([x, y, z, nx, ny, nz]) => `${JSON.stringify({ x, y, z, nx, ny, nz })}\n`;

test.each([
  [
    'text with a header',
    '\ufeffnz;x;y;z;nx;ny\r\n',
    (point) => `${[point[5], ...point.slice(0, 5)].join(';').replaceAll('.', ',')}\r\n`,
  ],
  ['NDJSON', '', json],
])('a stream of %s is committed at intervals, without its bad lines', async (_, header, lineOf) => {
  const folder = scratch();
  const { child, finished, next } = watching(folder('project'), '-', '--interval', '0.05');
  const [first, second, third] = PARTS.map((points) => points.map(lineOf).join(''));
  const reach = async (points) => {
    const events = [await next()];
    while (events.at(-1).points !== points) events.push(await next());
    return events.filter(({ event }) => event === 'rejected');
  };
  child.stdin.write(header);
  await sleep(100);
  child.stdin.write(first + second.slice(0, 10));
  expect(await reach(2000)).toEqual([]);
  child.stdin.write(`${second.slice(10)}lost signal\n${third.trimEnd()}`);
  expect(await reach(5999)).toMatchObject([
    { message: expect.stringMatching(header ? /line 4,002/ : /line 4,001 .*"lost signal"/) },
  ]);
  child.stdin.end();
  expect(await next()).toMatchObject({ points: 6000 });
  expect((await finished).code).toBe(0);
  const project = await opened(folder('project'));
  expect((await project.status()).sources).toEqual([{ id: 0, name: 'stdin', points: 6000 }]);
  expect(await exportHash(project)).toBe(await batchHash(folder('all.ply', ply(PARTS.slice(0, 3).flat())), LENGTHS));
});

test('a stopped watch commits the whole lines that it has read', async () => {
  const folder = scratch();
  const project = await opened(folder('project'), LENGTHS);
  const [stream, stop] = [new PassThrough(), new AbortController()];
  const watch = project.watch(stream, { interval: 1000, signal: stop.signal });
  await new Promise((done) => stream.write(`${table(PARTS[0])}1 2 3 0 0 0.`, done));
  await until(() => stream.readableLength === 0);
  await sleep(10);
  stop.abort();
  await watch;
  expect((await project.status()).points).toBe(2000);
});

test('a watch that cannot work says so at once', async () => {
  const folder = scratch();
  expect(await hermesh(['watch', folder('project'), folder('none')])).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/no such folder/),
  });
  expect(await hermesh(['watch', folder('project'), '-'], ply(PARTS[0]))).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/text or NDJSON/),
  });
});

test('a watched stream whose header is refused does not go on with guessed columns', async () => {
  const project = await openProject(scratch()('project'), { voxel: 1 });
  const stream = Readable.from([`x,y,depth\n${table(POINTS, ',')}`]);
  await expect(project.watch(stream)).rejects.toThrow(/header in line 1, .* has no z column/);
  await project.close();
});
