// What is dropped or converted as points are read.

import { expect, test } from 'vitest';
import { ply, table } from '../support/files.js';
import { parsePly } from '../support/meshes.js';
import { meshBytes } from '../support/run.js';
import { chaos, sheet, sphere } from '../support/shapes.js';

const bare = (points) => points.map((point) => point.slice(0, 3));

const SHEET = sheet(10_000);

test('heights that stand for no data are skipped, with a note', async () => {
  const { summary, notices } = await meshBytes(
    Buffer.from(table(bare(SHEET).map(([x, y, z]) => [x, y, x < 0.2 ? -9999 : z]))),
  );
  expect([summary.skipped, notices.join()]).toEqual([
    SHEET.filter(([x]) => x < 0.2).length,
    expect.stringContaining('-9999'),
  ]);
});

const BALL = bare(sphere(4000));
const harmonic = (level) => (level / 255 - 0.5) / 0.28209479;

test.for([
  [
    'COLMAP',
    Buffer.from(
      `#   POINT3D_ID, X, Y, Z, R, G, B, ERROR, TRACK[]\n${table(BALL.map((point, at) => [at * 3, ...point, 200, 100, 30, 0.5, ...Array(4 + 2 * (at % 5)).fill(7)]))}`,
    ),
  ],
  [
    'splats',
    ply(
      [...BALL, ...bare(chaos(900, { side: 5 }))].map((point, at) => [
        ...point,
        ...[200, 100, 30].map(harmonic),
        at < BALL.length ? 3 : -4,
      ]),
      { names: ['x', 'y', 'z', 'f_dc_0', 'f_dc_1', 'f_dc_2', 'opacity'] },
    ),
  ],
])('%s give their solid points, in colour', async ([, content]) => {
  const { bytes, summary } = await meshBytes(content);
  expect([summary.points, summary.closed, parsePly(bytes).vertices[0].slice(6, 9)]).toEqual([
    BALL.length,
    true,
    [200, 100, 30],
  ]);
});
