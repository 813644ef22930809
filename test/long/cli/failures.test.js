// Each ends with its cause, keeps the earlier output, and leaves nothing behind.

import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { inPages, logicalE57 } from '../../support/e57.js';
import { ply, scratch } from '../../support/files.js';
import { las } from '../../support/las.js';
import { parseObj, parsePly } from '../../support/meshes.js';
import { BIN, hermesh, need, start, until, withOpen3d } from '../../support/run.js';
import { sphere } from '../../support/shapes.js';
import { POINTS } from '../../support/specimens.js';

const LARGE = ply(sphere(200_000), { type: 'float' });
/** More than the least budget keeps in memory. */
const HUGE = Buffer.concat(Array(8).fill(LARGE));

function setUp(content = LARGE) {
  const folder = scratch();
  const flags = ['-o', folder('mesh.ply', 'earlier'), '--memory', '256M', '--temp-dir', folder()];
  const input = folder('scan.ply', content);
  function expectFailure({ code, status = code, stderr }, cause, expected = 1) {
    expect(String(stderr)).toMatch(cause);
    expect(String(stderr)).not.toMatch(/\n\s+at |internal error/);
    expect(status).toBe(expected);
    expect(readFileSync(folder('mesh.ply'), 'utf8')).toBe('earlier');
    expect(readdirSync(folder()).filter((name) => name !== 'scan.ply')).toEqual(['mesh.ply']);
  }
  return { folder, input, flags, words: ['reconstruct', input, ...flags], expectFailure };
}

test.for([
  ['the mesh', LARGE, /Cannot write .*mesh.ply: the file is too large/],
  ['scratch data', HUGE, /Cannot keep scratch data in .*--temp-dir.*too large/],
])('a disk that cannot take %s', ([, content, cause], context) => {
  need(context, process.platform !== 'win32', 'it needs a POSIX shell');
  const { words, expectFailure } = setUp(content);
  expectFailure(spawnSync('sh', ['-c', 'ulimit -f 1000; exec "$@"', 'sh', process.execPath, BIN, ...words]), cause);
});

test('a full device and an unwritable folder', async (context) => {
  need(context, existsSync('/dev/full'), 'it needs Linux');
  const { input, flags, expectFailure } = setUp();
  const into = (path) => hermesh(['reconstruct', input, ...flags.with(1, path), '--format', 'ply']);
  expectFailure(await into('/dev/full'), /the disk is full/);
  expectFailure(await into('/sys/mesh.ply'), /Cannot write .*(permission denied|read-only)/);
});

test.for([
  ['an input that vanishes', (child, input) => rmSync(input) ?? child.stdin.end(), /scan.ply: no such file/, 1],
  ['SIGINT', (child) => child.kill('SIGINT'), /stopped by SIGINT/, 130],
  ['SIGTERM', (child) => child.kill('SIGTERM'), /stopped by SIGTERM/, 143],
])('%s while a pipe is still open', async ([, strike, cause, code]) => {
  const { folder, input, flags, expectFailure } = setUp();
  const { child, finished } = start(['reconstruct', '-', input, ...flags]);
  child.stdin.write(HUGE);
  await until(() => readdirSync(folder(), { recursive: true }).some((name) => name.endsWith('.points')));
  strike(child, input);
  expectFailure(await finished, cause, code);
});

test.for([
  ['process.exit(7)', /A worker thread died: it ended with code 7/],
  ['queueMicrotask(() => { throw new Error("struck"); })', /A worker thread died: struck/],
])('a worker thread that dies by %s', async ([death, cause]) => {
  const { words, expectFailure } = setUp(HUGE);
  // It strikes when the thread first writes scratch data.
  const script = `if (!require('node:worker_threads').isMainThread) {
    const fs = require('node:fs');
    const { openSync } = fs;
    fs.openSync = (path, ...rest) => (String(path).endsWith('.points') && ${death}, openSync(path, ...rest));
    require('node:module').syncBuiltinESMExports();
  }`;
  const env = { ...process.env, NODE_OPTIONS: `--require ${JSON.stringify(scratch()('strike.cjs', script))}` };
  expectFailure(await hermesh(words, '', { env }), cause);
});

test('scratch space that will not suffice is told long before it runs out', async () => {
  const { flags, expectFailure } = setUp();
  const head = LARGE.subarray(0, LARGE.indexOf('end_header\n') + 11);
  const bodies = Array(8).fill(LARGE.subarray(head.length));
  const piped = (count) => Buffer.concat([Buffer.from(String(head).replace('200000', count)), ...bodies]);
  expectFailure(await hermesh(['reconstruct', '-', ...flags], piped(9e14)), /will take about .* is free. --temp-dir/);
  expect((await hermesh(['reconstruct', '-', ...flags], piped(1_600_000))).stderr).not.toMatch(/is free/);
});

test('3D Tiles refuse threads that the budget would not keep', async () => {
  const { folder, input, expectFailure } = setUp();
  const words = ['reconstruct', input, '-o', folder('tileset.json'), '--memory', '256M', '--threads', '2'];
  expectFailure(await hermesh(words), /--threads 2 needs --memory 360M/, 2);
});

const e57With = (edit) => inPages(logicalE57(POINTS, edit));
const inRoot = (text) => e57With((xml) => xml.replace('<data3D', `${text}<data3D`));

test.for([
  ['a PLY header', () => `ply\nformat ascii 1.0\n${'comment more\n'.repeat(1e6)}`, /limit of 1 MiB/],
  ['a PCD header', () => `VERSION 0.7\n${'# more\nWIDTH 1\n'.repeat(1e6)}`, /1 MiB/],
  ['a line', () => gzipSync(`1 2 3\n4 5 6\n${'7'.repeat(2 ** 28)}`), /over the limit/],
  ['JSON nesting', () => '['.repeat(1e7), /64/],
  ['a JSON value', () => gzipSync(`{"name": "${'a'.repeat(2 ** 28)}`), /16 MiB/],
  ['layers of gzip', () => [1, 2, 3, 4].reduce((bytes) => gzipSync(bytes), '1 2 3\n'), /more than 3 times/],
  [
    'unpacking',
    () =>
      gzipSync(
        Buffer.concat([
          gzipSync('1 2 3\n'.repeat(9)),
          ...Array(4000).fill(gzipSync(`${' '.repeat(999)}\n`.repeat(1000))),
        ]),
      ),
    /2,000 times/,
  ],
  ["E57's XML", () => inRoot(' '.repeat(17 << 20)), /16 MiB/],
  ["E57's nesting", () => inRoot('<a>'.repeat(1e5)), /64/],
  ["E57's elements", () => inRoot('<a/>'.repeat(3e6)), /250,000/],
  [
    "E57's entities",
    () => e57With((xml) => xml.replace('<e57Root', '<!DOCTYPE a [<!ENTITY b "c">]><e57Root a="&b;"')),
    /XML/,
  ],
  [
    'E57 points without data',
    () =>
      e57With((xml) =>
        xml
          .replace('"12"', '"9000000000000"')
          .replace(/<(cartesian.)[^>]*/g, '<$1 type="Integer" minimum="1" maximum="1"/'),
      ),
    /only one value/,
  ],
])('the limit on %s holds under a cap on the heap', async ([, make, cause]) => {
  const { words, expectFailure } = setUp(make());
  expectFailure(spawnSync(process.execPath, ['--max-old-space-size=128', BIN, ...words]), cause);
});

test('hostile CRS text and file names stay comments that other readers get past', async (context) => {
  const folder = scratch();
  const wkt = `PROJCS["a\nend_header\r\nv 9 9 9 \u2028 ${'Größe '.repeat(900)}",UNIT["metre",1]]\\`;
  const name = process.platform === 'win32' ? 'scan.las' : 'a\nend_header\nv 9 9 9.las';
  const input = folder(
    name,
    las(
      sphere(3000).map((point) => ({ at: point.slice(0, 3) })),
      { format: 7, wkt },
    ),
  );
  const json = async (...words) => JSON.parse((await hermesh([...words, '--json'])).stdout);
  for (const [output, parse] of [
    ['mesh.ply', parsePly],
    ['mesh.obj', parseObj],
  ]) {
    const { vertices, triangles } = await json('reconstruct', input, '-o', folder(output));
    expect(parse(readFileSync(folder(output))).vertices).toHaveLength(vertices);
    expect(withOpen3d(context, 'print(len(open3d.io.read_triangle_mesh(sys.argv[1]).triangles))', folder(output))).toBe(
      triangles,
    );
    expect(JSON.stringify((await json('info', folder(output))).crs)).toContain('Größe '.repeat(30));
  }
});

test('a closed stdout pipe cleans up', async () => {
  const folder = scratch();
  const { child, finished } = start([
    'reconstruct',
    '-',
    '-o',
    '-',
    '--format',
    'obj',
    '-q',
    '--memory',
    '256M',
    '--temp-dir',
    folder(),
  ]);
  child.stdin.end(Buffer.concat(Array(8).fill(LARGE)));
  await once(child.stdout, 'data');
  expect(readdirSync(folder())).toHaveLength(1);
  child.stdout.destroy();
  expect(await finished).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/^hermesh: Cannot write to stdout: [^\n]+\n$/),
  });
  expect(readdirSync(folder())).toEqual([]);
});
