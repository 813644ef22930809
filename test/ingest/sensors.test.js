import { expect, test } from 'vitest';
import { info, mesh } from '../../src/index.ts';
import { scratch, table } from '../support/files.js';
import { POINTS } from '../support/specimens.js';

test('a bad number in the first row of a sensor table is named', async () => {
  const folder = scratch();
  const sensor = folder('stations.txt', 'a.xyz 1.5 2,O.1 3\nb.xyz 1 2 3\n');
  await expect(info(folder('a.xyz', table(POINTS)), { sensor })).rejects.toThrow(/2,O\.1/);
});

test.for([
  'file\tsensor\na.xyz\t1,2,3\n',
  'a.xyz 1,2,3\n',
  'station;Z;Y;X\nb;9;9;9\na;3,0;2;1\n',
  'a 1 2 3 0.1 0.2 0.3\n',
  'name,qw,qx,qy,qz,x,y,z\na.xyz,1,0,0,0,1,2,3\n',
  'a 1 0 0 1 0 1 0 2 0 0 1 3\n',
  'z,y,x,GPS time\n3,2,2,12\n3,2,0,10\n',
  'time (ms),x,y,z\n10000,0,2,3\n12000,2,2,3\n',
  '10 1 0 0 0 0 1 0 2 0 0 1 3\n12 1 0 0 2 0 1 0 2 0 0 1 3\n',
])('the table %j puts the sensor at 1, 2, 3', async (text) => {
  const folder = scratch();
  const scan = folder('a.xyz', 'x y z gps_time\n1 2 8 11\n');
  const options = { sensor: folder('sensor.txt', text), range: [4.99, 5.01] };
  // Only a sensor 5 away keeps the point, and one point is then too few.
  await expect(mesh(scan, options)).rejects.toThrow(/at one place/);
  await expect(mesh(scan, { ...options, range: [5.01, 9] })).rejects.toThrow(/No points are left/);
});

test('a scan does not get the sensor of its namesake in another folder', async () => {
  const folder = scratch();
  const sensor = folder('stations.txt', 'day1/a.xyz 1 2 3\n');
  expect((await info(folder('day1/a.xyz', table(POINTS)), { sensor })).points).toBe(POINTS.length);
  await expect(info(folder('day2/a.xyz', table(POINTS)), { sensor })).rejects.toThrow(/no sensor position/);
});
