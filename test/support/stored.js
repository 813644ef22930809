// What the projects in fixtures/project-2 were made of. Each holds all of its inputs but the last.

import { poseOf, sweep } from './drive.js';
import { sheet, sphere } from './shapes.js';
import { arraysOf, townRows } from './towns.js';

const positionsOf = (points) => ({ positions: points.flatMap((point) => point.slice(0, 3)) });
const ROWS = townRows().filter((_, at) => at % 10 === 0);

export const STORED_INPUTS = {
  town: [-Infinity, 0, 20].map((left, at, lefts) =>
    arraysOf(ROWS.filter(([x]) => x >= left && x < (lefts[at + 1] ?? Infinity))),
  ),
  levels: [
    [...sheet(1300, { size: [8, 1.5] }), ...sphere(300, { radius: 0.5, centre: [7, 0.7, 1] })],
    sheet(1500, { corner: [0.1, 0.1, 0], size: [1.3, 1.3], seed: 2 }),
    sheet(160, { corner: [8, 0, 0], size: [1, 1.5], seed: 3 }),
  ].map(positionsOf),
  frames: [0, 3, 6].map((frame) => ({
    positions: sweep(frame, { beams: 16, shots: 160, reach: 8 }),
    pose: poseOf(frame),
    name: `frame ${frame}`,
  })),
};
