import { expect, test } from 'vitest';
import { normals } from '../../../src/index.ts';
import { ply, scratch } from '../../support/files.js';
import { las } from '../../support/las.js';
import { dot, hash, mean, parsePly, topology, volume } from '../../support/meshes.js';
import { capture, meshBytes, meshOf, streamOf } from '../../support/run.js';
import { box, direction, seeded, sheet, shuffled, sphere, torus } from '../../support/shapes.js';

const bare = (points) => points.map((point) => point.slice(0, 3));

/** The share of the output's normals that are on the side of the true ones. */
async function rightShare(truth, given, options, inputs = streamOf(ply(given))) {
  const { bytes, summary, notices } = await capture(normals, inputs, options);
  const trueNormals = new Map(
    truth.map((point) => [
      point
        .slice(0, 3)
        .map((value) => value.toFixed(3))
        .join(),
      point.slice(3),
    ]),
  );
  const { vertices } = parsePly(bytes);
  expect(vertices.length).toBe(truth.length);
  const agrees = (vertex) =>
    dot(
      vertex.slice(3),
      trueNormals.get(
        vertex
          .slice(0, 3)
          .map((value) => value.toFixed(3))
          .join(),
      ) ?? [0, 0, 0],
    ) > 0;
  return { share: mean(vertices, agrees), orient: summary.settings.orient, notices: notices.join() };
}

test.each(
  Object.entries({
    torus: torus(40_000),
    'two balls': [...sphere(15_000), ...sphere(15_000, { centre: [-3, 1, -2] })],
    'thin plate': box(60_000, { size: [2, 2, 0.06] }),
  }),
)('propagation faces out of a %s', async (_, points) => {
  const { share, orient } = await rightShare(points, bare(points));
  expect(orient).toBe('propagate');
  expect(share).toBeGreaterThan(0.995);
});

test('without normals the mesh is closed, and the same for any tile size or order', async () => {
  const points = bare(torus(40_000));
  const mesh = await meshOf(points);
  expect(topology(mesh)).toMatchObject({ components: 1, euler: 0, boundaryEdges: 0 });
  expect(volume(mesh) / (2 * Math.PI ** 2 * 0.35 ** 2)).toBeCloseTo(1, 2);
  const oriented = hash((await capture(normals, streamOf(ply(points)))).bytes);
  for (const options of [{ tile: 32 }, { tile: 64, threads: 1 }]) {
    expect(hash((await meshBytes(streamOf(ply(shuffled(points))), options)).bytes)).toBe(hash(mesh.bytes));
    expect(hash((await capture(normals, streamOf(ply(shuffled(points))), options)).bytes)).toBe(oriented);
  }
});

test('zero and NaN normals are estimated to agree with the given ones, even facing in', async () => {
  const inward = sphere(20_000).map((point) => point.map((value, at) => (at < 3 ? value : -value)));
  const given = inward.map((point, index) =>
    point[2] > 0.5 ? [...point.slice(0, 3), ...Array(3).fill(index % 2 ? 0 : Number.NaN)] : point,
  );
  expect((await rightShare(inward, given)).share).toBe(1);
});

test('normals that disagree are reported, and repaired on request', async () => {
  const points = sphere(20_000);
  const given = points.map((point, index) => point.map((value, at) => (at >= 3 && index % 3 === 0 ? -value : value)));
  expect((await rightShare(points, given)).notices).toMatch(/normals disagree.*--orient/);
  expect(await rightShare(points, given, { orient: 'propagate' })).toMatchObject({ share: 1, notices: '' });
});

test('from the air, the ground faces up and walls face away from their building', async () => {
  const building = box(14_000, { size: [10, 10, 12] }).filter((point) => point[2] > 0);
  const points = [
    ...building,
    ...sheet(32_000, { corner: [-20, -20, 0], size: [40, 40] }).filter(
      ([x, y]) => Math.max(Math.abs(x), Math.abs(y)) > 5,
    ),
  ];
  for (const orient of ['auto', 'up'])
    expect((await rightShare(points, bare(points), { orient })).share).toBeGreaterThan(0.995);
});

/** A room of 12 by 8 by 3, as a scanner at the origin sees it. */
function room(count) {
  const random = seeded(1);
  const [low, high] = [
    [-3, -2, -1],
    [9, 6, 2],
  ];
  return Array.from({ length: count }, () => {
    const way = direction(random);
    const ranges = way.map((part, axis) => (part > 0 ? high : low)[axis] / part);
    const range = Math.min(...ranges);
    return [
      ...way.map((part) => part * range),
      ...way.map((part, axis) => (ranges[axis] === range ? -Math.sign(part) : 0)),
    ];
  });
}

test('a tripod at the origin is recognised, and its room is continuous though a hundred times sparser far off', async () => {
  const points = room(200_000);
  const mesh = await meshOf(bare(points));
  expect(mesh.summary.settings.orient).toBe('sensor');
  expect(-volume(mesh) / (12 * 8 * 3)).toBeCloseTo(1, 1);
  const offEdges = ([x, y, z]) =>
    [Math.min(x + 3, 9 - x), Math.min(y + 2, 6 - y), Math.min(z + 1, 2 - z)].sort((a, b) => a - b)[1] > 0.8;
  expect(topology(mesh).boundary.filter(offEdges)).toEqual([]);
});

const millimetres = (points) => points.map((point) => point.map((value) => Math.round(1000 * value) / 1000 + 0));
const ceiling = (corner) =>
  millimetres(sheet(3000, { corner, size: [10, 10] })).map((point) => [...point.slice(0, 3), 0, 0, -1]);

test('a sensor is one place, a row for each file, or a trajectory', async () => {
  const folder = scratch();
  const [below, above] = [ceiling([1, 1, 5]), ceiling([21, 1, 5]).map((point) => point.with(5, 1))];
  expect((await rightShare(below, bare(below), { sensor: [5, 5, 0] })).share).toBe(1);

  folder('a.ply', ply(bare(below)));
  folder('b.ply', ply(bare(above)));
  for (const rows of ['file\tsensor\na.ply\t5,5,0\nb.ply\t25,5,9\n', 'z;name;x;y\n0,5;a;5;5\n9,5;b;25;5\n']) {
    expect((await rightShare([...below, ...above], [], { sensor: folder('sensors.txt', rows) }, folder())).share).toBe(
      1,
    );
  }
  await expect(meshBytes(folder(), { sensor: folder('sensors.txt', 'a.ply 5 5 0\n') })).rejects.toThrow(
    /b.ply: .*no sensor position/,
  );

  const timed = folder(
    'timed.las',
    las([...below, ...above].map((point) => ({ at: point.slice(0, 3), time: 1000 + point[0] }))),
  );
  expect(
    (
      await rightShare(
        [...below, ...above],
        [],
        { sensor: folder('path.csv', 'time,x,y,z\n1000,0,5,-11\n1032,32,5,21\n') },
        timed,
      )
    ).share,
  ).toBe(1);
  await expect(meshBytes(timed, { sensor: folder('path.csv', '0 0 0 0\n9 1 1 1\n') })).rejects.toThrow(
    /trajectory runs from 0 to 9/,
  );
});
