import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { openProject, reconstruct } from '../../../src/index.ts';
import { ply, scratch, table } from '../../support/files.js';
import { area, parsePly, topology } from '../../support/meshes.js';
import { bare, batchHash, exported, exportHash, ground, LENGTHS, opened } from '../../support/projects.js';
import { dataPath, hermesh } from '../../support/run.js';
import { sheet, shuffled, sphere, torus } from '../../support/shapes.js';

const STRIPS = [
  [-150, -12, -60, 12],
  [-66, -12, 20, 12],
  [20, -12, 120, 12],
  [100, 5, 130, 40],
];

test.each([
  ['given normals', {}, (points) => points],
  ['upward normals', { orient: 'up' }, bare],
  ['a sensor, and smoothing', { sensor: [0, 0, 300], smooth: 2 }, bare],
  ['propagation', { orient: 'propagate' }, bare],
  ['a town', { orient: 'up', town: true }, bare],
  ['filling', { fill: 9 }, (points) => points.filter(([x, y]) => Math.hypot(((x + 200) % 40) - 20, y) > 3)],
  ['a cover', { centers: 'cover' }, (points) => points],
])('with %s, adds and removals give the bytes of a batch run', async (_, settings, change) => {
  const folder = scratch();
  const options = { ...LENGTHS, ...settings };
  const files = STRIPS.map((box, seed) =>
    folder(`${seed}.ply`, ply(change(ground(box, { seed, houses: settings.town })))),
  );
  const project = await opened(folder('project'), { ...options, tile: 32 });
  for (const at of [2, 0, 3, 1]) await project.add(files[at]);
  expect(await exportHash(project)).toBe(await batchHash(files, options));
  await project.remove(files[2]);
  expect(await exportHash(project)).toBe(await batchHash(files.toSpliced(2, 1), options));
});

test('a part that closes a shape turns the tiles far from it', async () => {
  const folder = scratch();
  const points = bare(torus(40_000, { major: 60, minor: 5 }));
  const lower = points.filter(([x, , z]) => z < 0 || x > 45);
  const files = [
    lower.filter(([, , z]) => z < -3),
    lower.filter(([, , z]) => z >= -3),
    points.filter(([x, , z]) => z >= 0 && x <= 45),
  ].map((part, at) => folder(`${at}.ply`, ply(part)));
  const options = { ...LENGTHS, orient: 'propagate' };
  const project = await opened(folder('project'), { ...options, tile: 32 });
  for (const [at, file] of files.entries()) {
    await project.add(file);
    expect(await exportHash(project)).toBe(await batchHash(files.slice(0, at + 1), options));
  }
});

test('the outline of --clip stays with the project', async () => {
  const folder = scratch();
  const outline = (right) =>
    JSON.stringify({
      type: 'Polygon',
      coordinates: [
        [
          [1000, 0],
          [right, 0],
          [right, 10],
          [1000, 10],
        ],
      ],
    });
  const project = await opened(folder('project'), LENGTHS);
  await project.add(folder('a.ply', ply(ground([1000, 0, 1020, 20]))), { clip: folder('area.json', outline(1030)) });
  folder('area.json', outline(1040));
  await project.add(folder('b.ply', ply(ground([1020, 0, 1040, 20]))));
  const { bounds } = await project.status();
  expect(bounds.max.slice(0, 2).map(Math.round)).toEqual([1030, 10]);
});

test('colour, and points without normals, come and go as in a batch run', async () => {
  const folder = scratch();
  const names = ['x', 'y', 'z', 'nx', 'ny', 'nz', 'red', 'green', 'blue'];
  const files = [
    folder('plain.ply', ply(ground([0, 0, 250, 12]))),
    folder(
      'red.ply',
      ply(
        ground([250, 0, 270, 12]).map((point) => [...point, 200, 0, 0]),
        { names },
      ),
    ),
    folder('bare.ply', ply(bare(ground([270, 0, 300, 12])))),
  ];
  const project = await opened(folder('project'), LENGTHS);
  for (const [at, file] of files.entries()) {
    await project.add(file);
    expect(await exportHash(project)).toBe(await batchHash(files.slice(0, at + 1), LENGTHS));
  }
  await project.remove(files.slice(1));
  expect(await exportHash(project)).toBe(await batchHash(files[0], LENGTHS));
});

test("many small adds are compacted, and keep each point's source and sensor", async () => {
  const folder = scratch();
  const points = bare(sphere(12_000, { radius: 12 }));
  const parts = Array.from({ length: 30 }, (_, part) =>
    points.filter(([x, y]) => Math.floor((Math.atan2(y, x) / Math.PI + 1) * 15) === part),
  );
  const files = parts.map((part, at) => folder(`scans/${at}.ply`, ply(part)));
  const sensors = parts.map((_, at) => [
    `${at}.ply`,
    -900 * Math.cos(((at + 0.5) * Math.PI) / 15),
    -900 * Math.sin(((at + 0.5) * Math.PI) / 15),
    0,
  ]);
  // Smoothed, because a batch run would else fuse so many scans as frames, and a project goes by its first add.
  const options = { ...LENGTHS, smooth: 1, sensor: folder('sensors.txt', table(sensors)) };
  const project = await opened(folder('project'), options);
  for (const file of files) await project.add(file);
  expect(readdirSync(folder('project/data')).filter((name) => name.endsWith('.points')).length).toBeLessThan(12);
  await project.remove([files[3], files[17]]);
  expect(await exportHash(project)).toBe(await batchHash(files.toSpliced(17, 1).toSpliced(3, 1), options));
});

test('--bbox cuts the mesh at the box, whole and clean', async () => {
  const folder = scratch();
  const project = await opened(folder('project'), { voxel: 0.5, tile: 32 });
  const crumb = sheet(12, { corner: [47.2, 10, 9], size: [1, 1] });
  await project.add(folder('scan.ply', ply([...sheet(60_000, { corner: [0, 0, 1], size: [200, 40] }), ...crumb])), {
    minArea: 20,
  });
  const mesh = parsePly((await exported(project, { bbox: [10.1, 5, 63.9, 33] })).bytes);
  const { boundary, ...shape } = topology(mesh);
  expect(shape).toMatchObject({ components: 1, euler: 1 });
  expect(area(mesh)).toBeCloseTo(53.8 * 28, 2);
  expect(boundary.every(([x, y]) => [10.1, 63.9].map(Math.fround).includes(x) || y === 5 || y === 33)).toBe(true);
  await expect(exported(project, { bbox: [900, 0, 901, 1] })).rejects.toThrow(/No surface lies in the box.*within 0/);
});

test('an export has the confidence and the report of a batch run', async () => {
  const folder = scratch();
  const file = folder('scan.ply', ply(bare(ground([0, 0, 40, 40]))));
  const project = await opened(folder('project'));
  await project.add(file);
  expect(await exportHash(project, { confidence: true, report: folder('a.json') })).toBe(
    await batchHash(file, { confidence: true, report: folder('b.json') }),
  );
  expect(readFileSync(folder('a.json'))).toEqual(readFileSync(folder('b.json')));
});

test('an interrupted reconstruct resumes at the tiles still to do', async () => {
  const folder = scratch();
  const file = folder('scan.ply', ply(bare(ground([0, 0, 400, 60]))));
  const options = { ...LENGTHS, orient: 'up', tile: 32, project: folder('project') };
  const stop = new AbortController();
  let steps = 0;
  function onProgress({ stage }) {
    if (stage !== 'mesh') return;
    // The pause makes a checkpoint fall due.
    if (++steps === 20) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 2500);
    if (steps === 22) stop.abort(new Error('enough'));
  }
  await expect(reconstruct(file, folder('mesh.ply'), { ...options, signal: stop.signal, onProgress })).rejects.toThrow(
    'enough',
  );
  const { tiles: done, tilesPending } = await (await opened(folder('project'))).status();
  expect([done > 0, tilesPending > 0]).toEqual([true, true]);

  const stages = new Set();
  const summary = await reconstruct(file, folder('mesh.ply'), {
    ...options,
    onProgress: ({ stage }) => stages.add(stage),
  });
  expect([summary.tilesUpdated, stages.has('read')]).toEqual([summary.tiles - done, false]);
  await reconstruct(file, folder('plain.ply'), { ...options, project: undefined });
  expect(readFileSync(folder('mesh.ply')).equals(readFileSync(folder('plain.ply')))).toBe(true);
  await expect(
    reconstruct(folder('other.ply', ply(ground([0, 0, 9, 9]))), folder('mesh.ply'), options),
  ).rejects.toThrow(/also holds .*scan.ply/);
});

test('a project does not move in among other files, and a newer one is refused by its version', async () => {
  const folder = scratch();
  const file = folder('scans/a.ply', ply(ground([0, 0, 20, 20])));
  await expect(openProject(folder('scans'))).rejects.toMatchObject({
    kind: 'project',
    message: expect.stringMatching(/holds other files/),
  });
  await expect(openProject(file)).rejects.toThrow(/is a file/);
  expect((await hermesh(['status', folder('none')])).stderr).toMatch(/no project at/);
  expect((await hermesh(['add', folder('new'), folder('bad.ply', 'ply\n')])).code).toBe(1);
  expect(readdirSync(folder())).toEqual(['bad.ply', 'scans']);

  await hermesh(['add', folder('project'), file]);
  const manifest = folder('project/project.json');
  writeFileSync(manifest, JSON.stringify({ ...JSON.parse(readFileSync(manifest)), version: 99 }));
  for (const words of [['status'], ['add', file], ['export', '-o', folder('mesh.ply')]]) {
    const { code, stderr } = await hermesh(words.toSpliced(1, 0, folder('project')));
    expect([code, stderr]).toEqual([1, expect.stringMatching(/format version 99.*up to version \d/)]);
  }
});

test.for([
  ['kitchen_rgbd', { voxel: 0.03, support: 0.075, smooth: 0.1, orient: 'sensor' }],
  ['ign_tiles', { voxel: 0.5, support: 1.25, smooth: 0, orient: 'up' }],
])('the scans of %s give one mesh in any order', async ([name, settings], context) => {
  const [folder, scans] = [scratch(), dataPath(context, 'scans', name)];
  const options = { ...settings, sensor: settings.orient === 'sensor' ? join(scans, 'sensors.tsv') : undefined };
  const files = readdirSync(scans)
    .filter((file) => !file.endsWith('.tsv'))
    .map((file) => join(scans, file));
  const expected = await batchHash(files, options);
  for (const seed of [1, 2]) {
    const project = await opened(folder(`project-${seed}`), options);
    for (const file of shuffled(files, seed)) await project.add(file);
    expect(await exportHash(project)).toBe(expected);
    await project.remove(files[seed]);
    expect(await exportHash(project)).toBe(await batchHash(files.toSpliced(seed, 1), options));
  }
});
