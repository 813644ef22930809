// The frames of a moving scanner: carving, projects that grow and move, and watching.

import { spawn } from 'node:child_process';
import { appendFileSync, readdirSync, writeFileSync } from 'node:fs';
import { PassThrough } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test, vi } from 'vitest';
import { mesh, repair } from '../../../src/index.ts';
import { BIN } from '../../bench/timing.js';
import { kittiBytes, kittiName, poseOf, poseRows, sweep } from '../../support/drive.js';
import { scratch } from '../../support/files.js';
import { batchHash, exportHash, opened } from '../../support/projects.js';
import { dataPath } from '../../support/run.js';
import { seeded, shuffled } from '../../support/shapes.js';

const NUMBERS = [...Array(14).keys()];
const SWEEPS = NUMBERS.map((frame) => sweep(frame));
const SETTINGS = { voxel: 0.1, support: 0.25, smooth: 0 };
const frameOf = (frame, pose = poseOf(frame)) => ({ positions: SWEEPS[frame], pose, name: `frame ${frame}` });
const FRAMES = NUMBERS.map((frame) => frameOf(frame));
const drifted = (frame) => poseOf(frame).map((value, at) => value + (at % 4 === 3 ? 0.03 * frame : 0));

function verticesIn({ positions }, [left, front, bottom, right, back, top]) {
  let count = 0;
  for (let at = 0; at < positions.length; at += 3) {
    const [x, y, z] = positions.subarray(at, at + 3);
    if (x > left && x < right && y > front && y < back && z > bottom && z < top) count++;
  }
  return count;
}

function drive(folder, numbers = NUMBERS) {
  for (const frame of numbers) folder(`frames/${kittiName(frame)}`, kittiBytes(SWEEPS[frame]));
  return folder('frames');
}

test.each([
  ['merged', SETTINGS],
  ['on levels', { ...SETTINGS, voxel: 0.05, support: 0.125, levels: 2 }],
])('a passing car is carved, and poles, parked cars and the road stay: %s', async (_, options) => {
  const [carved, plain] = [await mesh(FRAMES, options), await mesh(FRAMES, { ...options, carve: false })];
  const kept = (box) => verticesIn(carved, box) / verticesIn(plain, box);
  expect(kept([6, 1, 0.5, 20, 4, 2])).toBeLessThan(0.15);
  expect(kept([2.5, 6.5, 0.3, 3.7, 7.5, 4])).toBeGreaterThan(0.9);
  expect(kept([5.5, -6.5, 0.3, 10.5, -4, 2])).toBeGreaterThan(0.9);
  expect(kept([0, -4, -0.1, 12, 1, 0.1])).toBeGreaterThan(0.99);
});

test('the bytes are the same for any order, tiles, threads and memory', async () => {
  const reference = await batchHash(FRAMES, SETTINGS);
  for (const options of [{ tile: 32 }, { threads: 1, memory: '256M' }])
    expect(await batchHash(shuffled(FRAMES), { ...SETTINGS, ...options })).toBe(reference);
  await expect(mesh({ positions: SWEEPS[0] }, { carve: true })).rejects.toThrow(/--carve needs to know where/);
});

const painted = (frame) => ({
  ...frame,
  colors: frame.positions.map((value) => 20 + (Math.abs(40 * value) % 200)),
  classes: frame.positions.filter((_, at) => at % 3 === 0).map((_, point) => 1 + (point % 3)),
});

test.each([
  ['merged', SETTINGS, FRAMES],
  ['with colours and classes', SETTINGS, FRAMES.slice(0, 8).map(painted)],
  ['on levels', { ...SETTINGS, levels: 2 }, FRAMES.slice(4, 10)],
])('a project that grows in any order equals the batch run, and takes a frame back: %s', async (_, options, frames) => {
  const project = await opened(scratch()('project'), options);
  const ids = [];
  for (const left = shuffled(frames); left.length > 0; ) ids.push(...(await project.add(left.splice(0, 3))).ids);
  expect(ids).toEqual([...frames.keys()]);
  expect(await exportHash(project)).toBe(await batchHash(frames, options));
  await project.remove(frames[2].name);
  expect(await exportHash(project)).toBe(await batchHash(frames.toSpliced(2, 1), options));
});

test('moved frames equal those that were added with their poses, far from the origin too', async () => {
  const far = (pose) => pose.map((value, at) => value + ({ 3: 600_000, 7: 5_400_000 }[at] ?? 0));
  const withNormals = (frame) => ({ ...frame, normals: frame.positions.map((value) => -value) });
  const framesAt = (poseAt) => NUMBERS.slice(0, 6).map((frame) => withNormals(frameOf(frame, far(poseAt(frame)))));
  const folder = scratch();
  const [moved, built] = [await opened(folder('moved'), SETTINGS), await opened(folder('built'), SETTINGS)];
  await moved.add(framesAt(drifted));
  await built.add(framesAt(poseOf));
  const update = await moved.setPoses(Object.fromEntries(framesAt(poseOf).map(({ name, pose }) => [name, pose])));
  expect(update).toMatchObject({
    generation: 2,
    moved: framesAt(poseOf)
      .slice(1)
      .map(({ name }) => name),
  });
  expect(await exportHash(moved)).toBe(await exportHash(built));
  expect((await moved.add(framesAt(poseOf)[3])).duplicates).toEqual(['frame 3']);
  await expect(moved.setPoses({ 'frame 9': poseOf(0) })).rejects.toThrow(/no source "frame 9"/);
});

test("KITTI's frames, moved from its poses to better ones, equal a project of those", async (context) => {
  const path = (name) => dataPath(context, 'field', 'kitti_00', name);
  const [folder, frames] = [scratch(), `${path('velodyne')}/00000[0-5].bin`];
  const options = { voxel: 0.2, support: 0.5, smooth: 0, range: [3, 30] };
  const project = await opened(folder('project'), options);
  await project.add(frames, { poses: path('poses.txt') });
  const before = await exportHash(project);
  await project.setPoses(path('poses_lidar_icp.txt'));
  const after = await exportHash(project);
  expect(after).not.toBe(before);
  expect(after).toBe(await batchHash(frames, { ...options, poses: path('poses_lidar_icp.txt') }));
});

test('each tile can be drawn alone, and one without surface is empty', async () => {
  const project = await opened(scratch()('project'), { ...SETTINGS, minArea: 0 });
  const { replaced } = await project.add(FRAMES.slice(0, 3).map(painted));
  expect(replaced.length).toBeGreaterThan(3);
  const widestSupport = 8 * SETTINGS.support;
  for (const { id, triangles, bounds } of replaced) {
    const { positions, colors, indices } = await project.tile(id);
    expect([indices.length, colors.length]).toEqual([3 * triangles, positions.length]);
    expect(new Set(indices).size).toBe(positions.length / 3);
    expect(
      verticesIn({ positions }, [
        bounds[0] - widestSupport,
        bounds[1] - widestSupport,
        -9,
        bounds[2] + widestSupport,
        bounds[3] + widestSupport,
        99,
      ]),
    ).toBe(positions.length / 3);
  }
  expect(await project.tile('99,99')).toMatchObject({ positions: new Float64Array(0), indices: new Uint32Array(0) });
});

test.each(['views', 'voxels'])('repair makes a damaged file of %s again', async (kind) => {
  const folder = scratch();
  const project = await opened(folder('project'), SETTINGS);
  await project.add(FRAMES.slice(0, 4));
  const key = readdirSync(folder('project/data')).find((name) => name.endsWith(kind));
  writeFileSync(folder(`project/data/${key}`), 'damaged');
  expect(await repair(folder('project'))).toMatchObject({ damaged: [`data/${key}`], lost: [] });
  await project.add(FRAMES[4]);
  expect(await exportHash(project)).toBe(await batchHash(FRAMES.slice(0, 5), SETTINGS));
});

test('under a watch, a frame waits for the whole line of its pose', async () => {
  const folder = scratch();
  const [frames, poses] = [drive(folder, [0, 1, 2]), folder('poses.txt')];
  const project = await opened(folder('project'), SETTINGS);
  const rejected = vi.fn();
  project.on('rejected', rejected).watch(frames, { poses, settle: 60 });
  const holds = (count) => vi.waitFor(async () => expect((await project.status()).sources).toHaveLength(count), 20_000);
  const text = poseRows([0, 1, 2].map((frame) => poseOf(frame)));
  await sleep(200);
  writeFileSync(poses, text.slice(0, -3));
  await holds(2);
  appendFileSync(poses, text.slice(-3));
  await holds(3);
  expect(rejected).not.toHaveBeenCalled();
  expect(await exportHash(project)).toBe(await batchHash(FRAMES.slice(0, 3), SETTINGS));
});

test('the frames of a watched stream are sources of their own', async () => {
  const project = await opened(scratch()('project'), SETTINGS);
  const stream = new PassThrough();
  const watching = project.watch(stream, { interval: 0.05 });
  for (const { positions, pose, name } of FRAMES.slice(0, 3)) {
    const points = Array.from({ length: positions.length / 3 }, (_, at) => [...positions.subarray(3 * at, 3 * at + 3)]);
    stream.write(`${JSON.stringify({ name, pose, points })}\n`);
    await sleep(100);
  }
  stream.end();
  await watching;
  expect((await project.status()).sources.map(({ name }) => name)).toEqual(['frame 0', 'frame 1', 'frame 2']);
  expect(await exportHash(project)).toBe(await batchHash(FRAMES.slice(0, 3), SETTINGS));
});

test('kills at random moments of watch and move lose no committed frame', async () => {
  const [folder, random] = [scratch(), seeded(5)];
  const [rough, exact] = [drifted, poseOf].map((at, file) =>
    folder(`${file}.txt`, poseRows(NUMBERS.map((frame) => at(frame)))),
  );
  const flags = Object.entries(SETTINGS).flatMap(([name, value]) => [`--${name}`, String(value)]);
  const told = new Set();
  async function killed(words, during) {
    const child = spawn(process.execPath, [BIN, ...words]);
    const ended = new Promise((done) => child.once('close', done));
    let printed = '';
    child.stdout.on('data', (chunk) => {
      printed += chunk;
    });
    await during();
    child.kill('SIGKILL');
    await ended;
    for (const line of printed.split('\n').slice(0, -1)) for (const name of JSON.parse(line).added) told.add(name);
  }
  const project = await opened(folder('project'), SETTINGS);
  await project.add(drive(folder, [0, 1]), { poses: rough });
  for (let first = 2; first < NUMBERS.length; first += 3) {
    await killed(['watch', folder('project'), folder('frames'), '--poses', rough, ...flags], async () => {
      for (const frame of NUMBERS.slice(first, first + 3)) {
        drive(folder, [frame]);
        await sleep(1000 * random());
      }
    });
    const { sources } = await project.status({ verify: true });
    expect(sources.map(({ name }) => name)).toEqual(expect.arrayContaining([...told]));
  }
  await project.add(folder('frames'), { poses: rough });
  const hashes = await Promise.all([rough, exact].map((poses) => batchHash(folder('frames'), { ...SETTINGS, poses })));
  for (let round = 0; round < 4; round++) {
    await killed(['move', folder('project'), '--poses', round % 2 ? rough : exact], () => sleep(300 + 1500 * random()));
    expect(hashes).toContain(await exportHash(project));
  }
});
