import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { PassThrough, Readable, Writable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { expect, test } from 'vitest';
import { createMeshStream, HermeshError, info, mesh, meshChunks, reconstruct } from '../../src/index.ts';
import { ply, scratch } from '../support/files.js';
import { parsePly } from '../support/meshes.js';
import { meshBytes, streamOf } from '../support/run.js';
import { sheet, sphere } from '../support/shapes.js';

const POINTS = sphere(30_000);
const FILE = ply(POINTS);

function arraysOf(points) {
  return {
    positions: Float64Array.from(points.flatMap((point) => point.slice(0, 3))),
    normals: points.flatMap((point) => point.slice(3)),
  };
}

test('progress goes through the stages in order, and forward in each', async () => {
  const folder = scratch();
  const events = [];
  await reconstruct(folder('scan.ply', FILE), folder('mesh.ply'), {
    tile: 32,
    onProgress: (event) => events.push(event),
  });
  expect([...new Set(events.map(({ stage }) => stage))]).toEqual(['read', 'mesh', 'write']);
  for (const stage of ['read', 'mesh', 'write']) {
    const fractions = events.filter((event) => event.stage === stage).map(({ fraction }) => fraction);
    expect(fractions).toEqual(fractions.toSorted((a, b) => a - b));
    expect(fractions.at(-1)).toBeCloseTo(1, 5);
  }
});

test.each(['read', 'mesh', 'write'])('an abort during %s rejects with its reason and leaves nothing', async (when) => {
  const folder = scratch();
  const controller = new AbortController();
  const onProgress = ({ stage }) => stage === when && controller.abort(new Error('enough'));
  await expect(
    reconstruct(streamOf(FILE), folder('mesh.ply'), { signal: controller.signal, onProgress }),
  ).rejects.toThrow('enough');
  expect(readdirSync(folder())).toEqual([]);
});

test('an abort ends the wait for a silent stream', async () => {
  await expect(info(new PassThrough(), { signal: AbortSignal.timeout(50) })).rejects.toMatchObject({
    name: 'TimeoutError',
  });
});

test('OBJ starts to flow before the last tile is done', async () => {
  let fraction = 0;
  let firstFaceAt;
  const output = new Writable({
    write(chunk, _, done) {
      if (chunk.includes('\nf ')) firstFaceAt ??= fraction;
      done();
    },
  });
  const onProgress = (event) => {
    if (event.stage === 'mesh') fraction = event.fraction;
  };
  await reconstruct(streamOf(ply(sheet(90_000, { corner: [0.2, 0.2, 0] }))), output, {
    format: 'obj',
    tile: 32,
    onProgress,
  });
  expect(firstFaceAt).toBeLessThan(0.5);
});

test('errors have a class and a kind, from workers too', async () => {
  const bad = await info(streamOf(`${'1 2 3\n'.repeat(20_000)}1 2 x\n`)).catch((error) => error);
  expect(bad).toBeInstanceOf(HermeshError);
  expect(bad.kind).toBe('input');
  await expect(info(streamOf(FILE), { voxle: 1 })).rejects.toMatchObject({
    kind: 'usage',
    message: 'There is no option "voxle".',
  });
});

test('arrays give the mesh that their file does, and stay as they were', async () => {
  const expected = parsePly((await meshBytes(FILE)).bytes);
  const arrays = arraysOf(POINTS);
  const result = await mesh(arrays, { tile: 32 });
  expect(
    String(Float32Array.from(result.positions)) === String(expected.vertices.flatMap((row) => row.slice(0, 3))),
  ).toBe(true);
  expect(String(result.indices) === String(expected.faces)).toBe(true);
  expect(result).toMatchObject({ points: 30_000, triangles: expected.faces.length, colors: undefined });
  expect(arrays.positions[0]).toBe(POINTS[0][0]);

  const painted = await mesh({ ...arrays, colors: new Float32Array(90_000).fill(0.2) }, { confidence: true });
  expect([new Set(painted.colors), painted.confidence.length]).toEqual([new Set([51]), painted.vertices]);
});

test.each([
  [{ positions: [1, 2, 3, 4] }, /4 numbers, which is not three for each/],
  [{ positions: [[1, 2, 3]] }, /one flat array/],
  [{ positions: [1, 2, 3], normals: [1] }, /normals has 1 number, where the points need 3/],
  [Readable.from([{ x: 1, y: 2, z: 3 }]), /objects with an array of `positions`/],
])('wrong arrays are refused: %#', async (input, message) => {
  await expect(mesh(input)).rejects.toMatchObject({ kind: 'input', message: expect.stringMatching(message) });
});

test('chunks of points go in and chunks of mesh come out', async () => {
  async function* parts() {
    for (let first = 0; first < POINTS.length; first += 7000) yield arraysOf(POINTS.slice(first, first + 7000));
  }
  const chunks = [];
  for await (const chunk of meshChunks(parts(), { tile: 32 })) chunks.push(chunk);
  expect(chunks.length).toBeGreaterThan(4);
  expect(String(chunks.map(({ indices }) => indices)) === String((await mesh(FILE)).indices)).toBe(true);
});

test('leaving the loop over chunks stops the work', async () => {
  let last;
  for await (const _ of meshChunks(FILE, { tile: 32, onProgress: (progress) => (last = progress) })) break;
  expect([last.stage, last.fraction < 1]).toEqual(['mesh', true]);
});

test('a mesh stream turns points into a mesh within a pipeline, and passes errors on', async () => {
  const { bytes } = await meshBytes(FILE, { format: 'obj' });
  for (const items of [[FILE.subarray(0, 999), FILE.subarray(999)], [arraysOf(POINTS)]])
    expect(bytes.equals(await pipeline(Readable.from(items), createMeshStream({ format: 'obj' }), buffer))).toBe(true);
  await expect(pipeline(streamOf(FILE.subarray(0, 999)), createMeshStream(), buffer)).rejects.toMatchObject({
    kind: 'input',
  });
});

test('the library prints nothing and lets the process end, with a project left open', () => {
  const folder = scratch();
  const script = `import { openProject, reconstruct } from 'hermesh';
    await reconstruct(process.argv[1], process.argv[2]);
    await (await openProject(process.argv[3])).add(process.argv[1]);`;
  const words = ['--input-type=module', '-e', script, folder('scan.ply', FILE), folder('mesh.ply'), folder('project')];
  expect(spawnSync(process.execPath, words, { encoding: 'utf8', timeout: 50_000 })).toMatchObject({
    status: 0,
    stdout: '',
    stderr: '',
  });
  expect(readdirSync(folder())).toEqual(['mesh.ply', 'project', 'scan.ply']);
});
