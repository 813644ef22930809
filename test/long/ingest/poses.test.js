// Whole drives, with their poses as other programs write them.

import { expect, test } from 'vitest';
import { info, mesh } from '../../../src/index.ts';
import { dataPath } from '../../support/run.js';

async function extentOf(inputs, options) {
  const { min, max } = (await info(inputs, options)).bounds;
  return [...min, ...max].map((value) => Number(value.toFixed(4)) + 0).with(0, Math.min(0, min[0]));
}

const PLAIN_DRIVES = 'clock_kitti ncd_csv nsdense rostopic sec_nsec_kitti sec_nsec_tum wfirst_header'.split(' ');

test.for(PLAIN_DRIVES)('the frames of %s make a floor and a wall', async (name, context) => {
  const at = (file) => dataPath(context, 'cases/poses', name, file);
  const options = { poses: at('poses.txt') };
  const { min, max } = (await info(at('frames'), options)).bounds;
  expect([...min, ...max]).toEqual([-8, -8, 0, 14, 8, 4].map((side) => expect.closeTo(side, 1)));
  const { positions } = await mesh(at('frames'), options);
  const [ys, zs] = [1, 2].map((axis) => positions.filter((_, part) => part % 3 === axis));
  const share = (isOn) => zs.filter((z, vertex) => isOn(ys[vertex], z)).length / zs.length;
  // The wall is a fifth of the area.
  expect(share((_, z) => Math.abs(z) < 0.05)).toBeGreaterThan(0.7);
  expect(share((y) => Math.abs(y - 8) < 0.05)).toBeGreaterThan(0.15);
  expect(share((y, z) => Math.min(Math.abs(z), Math.abs(y - 8)) > 0.25)).toBe(0);
});

test.for([
  ['named', 'frames', 'poses.csv', 'poses-wfirst.csv', 1e-9],
  ['named', 'frames', 'poses.csv', 'poses-yx.csv', 1e-9],
  // It has a roll of 0.01 and a pitch of 0.02, which the other lacks.
  ['named', 'frames', 'poses.csv', 'poses-rpy.csv', 0.3],
  // Its quaternions have four decimals, and the frames reach 80 m.
  ['kitti_tum', 'velodyne', 'poses_kitti.txt', 'poses_tum.txt', 0.05],
])('in %s, the %s lie alike by %s and %s', async ([name, frames, plain, other, slack], context) => {
  const at = (file) => dataPath(context, 'cases/poses', name, file);
  const [expected, found] = await Promise.all([plain, other].map((file) => extentOf(at(frames), { poses: at(file) })));
  for (const [side, value] of expected.entries()) expect(Math.abs(found[side] - value)).toBeLessThan(slack);
});
