import { existsSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { mesh, reconstruct } from '../../src/index.ts';
import { ply, scratch } from '../support/files.js';
import { las } from '../support/las.js';
import { sheet, sphere } from '../support/shapes.js';

const plane = (z, options) => sheet(1500, { size: [4, 4], ...options }).map(([x, y]) => [x, y, z, 0, 0, 1]);
const farthestFrom = (values, wanted) =>
  values.reduce((most, value, at) => Math.max(most, Math.abs(value - wanted(at))), 0);

test('a plane is 0 from itself, +0.05 when raised by that, and -0.05 when it is then turned over', async () => {
  const folder = scratch();
  const options = { against: folder('other.ply', ply(plane(0))), report: folder('fit.json') };
  for (const [z, flip, wanted] of [
    [0, false, 0],
    [0.05, false, 0.05],
    [0.05, true, -0.05],
  ]) {
    const { distance } = await mesh(ply(plane(z)), { ...options, flip });
    expect(farthestFrom(distance, () => wanted)).toBeLessThan(1e-3);
    const { mean, rms, p05, median, p95, beyondReach } = JSON.parse(readFileSync(options.report)).against;
    for (const figure of [mean, p05, median, p95]) expect(figure).toBeCloseTo(wanted, 3);
    expect(rms).toBeCloseTo(Math.abs(wanted), 3);
    expect(beyondReach).toBe(0);
  }
});

test('a ball within another lies behind it all round', async () => {
  const against = scratch()('outer.ply', ply(sphere(8000, { radius: 1.2, seed: 2 }).map((point) => point.slice(0, 3))));
  const { positions, distance } = await mesh(ply(sphere(2000)), { against });
  expect(farthestFrom(distance, (at) => Math.hypot(...positions.subarray(3 * at, 3 * at + 3)) - 1.2)).toBeLessThan(
    0.005,
  );
});

const CORNERS = ['-900 -900 -90', '900 -900 90', '900 900 90', '-900 900 -90'];
const HEADER =
  'element vertex 4\nproperty float x\nproperty float y\nproperty float z\nelement face 1\nproperty list uchar int vertex_indices\nend_header\n';
const RAMPS = {
  'ramp.obj': `${CORNERS.map((corner) => `v ${corner}\n`).join('')}f 1 2//1 -2 -1\n`,
  'text.ply': `ply\nformat ascii 1.0\n${HEADER}${CORNERS.join('\n')}\n4 0 1 2 3\n`,
  'binary.ply': Buffer.concat([
    Buffer.from(`ply\nformat binary_little_endian 1.0\n${HEADER}`),
    Buffer.from(Float32Array.from(CORNERS.join(' ').split(' ')).buffer),
    Buffer.of(4),
    Buffer.from(Int32Array.of(0, 1, 2, 3).buffer),
  ]),
};

test.for(Object.keys(RAMPS))('the one large face of %s counts, and not its corners', async (name) => {
  const { positions, distance } = await mesh(ply(plane(0.2)), { against: scratch()(name, RAMPS[name]) });
  const overRamp = (at) => (positions[3 * at + 2] - 0.1 * positions[3 * at]) / Math.hypot(1, 0.1);
  expect(farthestFrom(distance, overRamp)).toBeLessThan(1e-4);
});

test("what lies beyond the other's edge is told of, and left out of the figures", async () => {
  const folder = scratch();
  const notices = [];
  const against = folder('half.ply', ply(plane(0, { size: [2, 4] })));
  const { report, distance } = await mesh(ply(plane(0.05)), {
    against,
    report: folder('fit.json'),
    onNotice: (note) => notices.push(note),
  });
  expect(report.against.mean).toBeCloseTo(0.05, 3);
  expect(Math.abs(report.against.beyondReach - 0.5)).toBeLessThan(0.06);
  expect(Math.max(...distance)).toBeCloseTo(report.against.reach, 4);
  expect(notices).toEqual([expect.stringMatching(/^4\d% of the mesh has no surface of/)]);
});

test('another CRS, another place, and an output that would replace the other are refused', async () => {
  const folder = scratch();
  const [scan, output] = [ply(plane(0)), folder('mesh.ply')];
  const foreign = folder(
    'other.las',
    las(
      plane(0).map((point) => ({ at: point.slice(0, 3) })),
      { geoKeys: { 3072: 32632 } },
    ),
  );
  await expect(reconstruct(scan, output, { against: foreign, crs: 'EPSG:32631' })).rejects.toThrow(
    /its CRS is .*32632/,
  );
  const against = folder('far.ply', ply(plane(500)));
  await expect(reconstruct(scan, output, { against })).rejects.toThrow(/nowhere near/);
  await expect(reconstruct(scan, against, { against })).rejects.toThrow(/is both read by this run and the output/);
  expect(existsSync(output)).toBe(false);
});
