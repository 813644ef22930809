import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { mesh } from '../../../src/api/mesh-streams.ts';
import { reconstruct } from '../../../src/api/reconstruct.ts';
import { scratch } from '../../support/files.js';
import { colourAt, colourError, photoIn, ROWS } from '../../support/painted.js';
import { LENGTHS } from '../../support/projects.js';
import { texelsOf } from '../../support/textures.js';

const WITH_Y_UP = {
  positions: ROWS.flatMap(([x, y, z]) => [x, z, -y]),
  normals: ROWS.flatMap(([, , , x, y, z]) => [x, z, -y]),
};

test('with y up, a photo lies on the ground, as a texture and as colours', async () => {
  const folder = scratch();
  const options = { ...LENGTHS, up: 'y', ortho: photoIn(folder, 'photo') };
  await reconstruct(WITH_Y_UP, folder('a.glb'), options);
  expect(colourError(await texelsOf(readFileSync(folder('a.glb'))))).toBeLessThan(4);
  const { positions, colors } = await mesh(WITH_Y_UP, options);
  const vertices = Array.from({ length: positions.length / 3 }, (_, at) => ({
    place: [positions[3 * at], -positions[3 * at + 2]],
    colour: colors.subarray(3 * at),
  }));
  expect(colourError(vertices)).toBeLessThan(1.5);
});

test('a texture goes with squares that are cut on another map', async () => {
  const folder = scratch();
  const scan = {
    positions: ROWS.flatMap((row) => row.slice(0, 3)),
    normals: ROWS.flatMap((row) => row.slice(3)),
    colors: ROWS.flatMap(colourAt),
  };
  // The second map is the first, moved by 1,007 and 3.
  const mapAt = (east, north) => `+proj=tmerc +lat_0=0 +lon_0=9 +x_0=${east} +y_0=${north} +datum=WGS84 +units=m`;
  const options = { ...LENGTHS, crs: mapAt(0, 0), toCrs: mapAt(1007, 3), split: 20, texture: true };
  const { files } = await reconstruct(scan, folder('a.glb'), options);
  const corners = files.map((file) => /a_(.+)_(.+)\.glb/.exec(file).slice(1).map(Number));
  expect(corners).toEqual([1000, 1020].flatMap((left) => [0, 20].map((front) => [left, front])));
  for (const [at, file] of files.entries()) {
    const texels = await texelsOf(readFileSync(file));
    const isOutside = ({ place }) => corners[at].some((low, axis) => place[axis] < low || place[axis] > low + 20);
    expect(texels.filter(isOutside)).toEqual([]);
    expect(colourError(texels, ([x, y]) => colourAt([x - 1007, y - 3]))).toBeLessThan(4);
  }
});
