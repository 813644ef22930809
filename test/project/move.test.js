// A project whose frames are moved equals a run with the new poses.

import { expect, test } from 'vitest';
import { openProject } from '../../src/project/project.ts';
import { poseOf, sweep } from '../support/drive.js';
import { scratch } from '../support/files.js';
import { batchHash, exportHash } from '../support/projects.js';

const SWEEPS = [0, 3, 6].map((frame) => sweep(frame, { beams: 16, shots: 160, reach: 8 }));
const LENGTHS = { voxel: 0.3, support: 0.9, smooth: 0, threads: 1 };
const OUTLINE = {
  type: 'Polygon',
  coordinates: [
    [
      [-300, -3],
      [300, -3],
      [1, 5],
      [-300, -3],
    ],
  ],
};

function framesAt(shifts) {
  return SWEEPS.map((positions, at) => ({ positions, name: `frame ${at}`, pose: poseOf(3 * at).with(7, shifts[at]) }));
}

test.each([
  ['a box', () => ({ bbox: [-4, -4, 6, 4] })],
  ['an outline', (folder) => ({ clip: folder('area.json', JSON.stringify(OUTLINE)) })],
  ['another axis up', () => ({ up: '-y' })],
  ['heights in feet', () => ({ crs: 'EPSG:32631+6360' })],
  ['a box and another axis up', () => ({ bbox: [-4, -4, 6, 4], up: 'x' })],
])('with %s', async (_, optionsIn) => {
  const folder = scratch();
  const options = { ...LENGTHS, ...optionsIn(folder) };
  // The last frame starts far outside any box, and the second ends there.
  const [wrong, right] = [framesAt([0.4, -1, 40]), framesAt([-1.5, -40, -1.3])];
  const project = await openProject(folder('site'), options);
  await project.add(wrong.slice(0, 2));
  await project.add(wrong[2]);
  const { moved, points } = await project.setPoses(Object.fromEntries(right.map(({ name, pose }) => [name, pose])));
  expect([moved.length, points < 3000]).toEqual([3, Boolean(options.bbox || options.clip)]);
  expect(await exportHash(project)).toBe(await batchHash(right, options));
  await project.status({ verify: true });
  await project.close();
});
