import { expect, test } from 'vitest';
import { ply, scratch } from '../support/files.js';
import { exported, ground, LENGTHS, opened } from '../support/projects.js';
import { meshBytes, meshOf } from '../support/run.js';
import { box, chaos, seeded, sheet, sphere } from '../support/shapes.js';
import { arraysOf, CODES } from '../support/towns.js';

test('the note on points without surface knows of walls, and comes from projects too', async () => {
  const isNoted = ({ notices }) => /got no surface/.test(notices.join());
  const tower = box(30_000, { size: [12, 12, 80] })
    .filter((point) => point[5] >= 0)
    .map(([x, y, z]) => [x, y, z + 40, CODES.building]);
  const land = sheet(60_000, { corner: [-150, -150, 0], size: [300, 300] })
    .filter(([x, y]) => Math.max(Math.abs(x), Math.abs(y)) > 6)
    .map(([x, y]) => [x, y, 0, CODES.ground]);
  const town = await meshBytes(arraysOf([...land, ...tower]), { town: true, orient: 'up', voxel: 1 });
  expect([town.notices.join().includes('not as a town'), isNoted(town)]).toEqual([false, false]);

  const random = seeded(1);
  const strays = Array.from({ length: 2000 }, () => [40 + 200 * random(), 200 * random(), 200 * random(), 0, 0, 1]);
  const scan = ply([...ground([0, 0, 24, 24]), ...strays]);
  const options = { ...LENGTHS, minArea: 100 };
  const project = await opened(scratch()('site'), options);
  await project.add(scan);
  expect([await meshBytes(scan, options), await exported(project)].map(isNoted)).toEqual([true, true]);
});

const SHEET = sheet(10_000);

test('the summary says whether the mesh is closed, and warns of points without surface', async () => {
  const ball = await meshOf(sphere(10_000), { tile: 32 });
  expect([ball.summary.closed, ball.notices]).toEqual([true, []]);
  const strewn = await meshOf([...SHEET, ...chaos(5000, { side: 60 })]);
  expect([strewn.summary.closed, strewn.notices.join()]).toEqual([
    false,
    expect.stringMatching(/About [2-4]\d% .* no surface/),
  ]);
});
