// The coordinate systems of inputs, and what a run makes of them.

import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { info, normals } from '../../src/index.ts';
import { scratch } from '../support/files.js';
import { las } from '../support/las.js';
import { largest, parsePly } from '../support/meshes.js';
import { capture, hermesh, meshBytes, streamOf } from '../support/run.js';
import { sheet } from '../support/shapes.js';

const ground = (corner, more = () => ({}), size = [20, 20]) =>
  sheet(4000, { corner, size }).map((point, index) => ({ at: point.slice(0, 3), ...more(index) }));

const UTM_31 =
  'PROJCS["WGS_1984_UTM_Zone_31N",GEOGCS["GCS_WGS_1984",DATUM["D_WGS_1984",SPHEROID["WGS_1984",6378137.0,298.257223563]],PRIMEM["Greenwich",0.0],\n' +
  'UNIT["Degree",0.0174532925199433]],PROJECTION["Transverse_Mercator"],PARAMETER["False_Easting",500000.0],PARAMETER["False_Northing",0.0],' +
  'PARAMETER["Central_Meridian",3.0],PARAMETER["Scale_Factor",0.9996],PARAMETER["Latitude_Of_Origin",0.0],UNIT["Meter",1.0]]';
const FIELD = ground([500_000, 5_400_000, 100]);

test('one CRS spelled two ways is one, and it reaches the output', async () => {
  const folder = scratch();
  const inputs = [
    folder('a.las', las(FIELD, { format: 6, wkt: UTM_31 })),
    folder('b.las', las(FIELD, { geoKeys: { 3072: 32631 } })),
    folder('c.las', las(FIELD)),
  ];
  for (const order of [inputs, inputs.toReversed()]) {
    const { bytes, notices } = await meshBytes(order);
    expect(parsePly(bytes).header).toContain('\ncomment crs EPSG:32631\n');
    expect(notices.join()).toMatch(/c.las: no CRS/);
    expect((await info(streamOf(bytes))).crs).toBe('EPSG:32631');
  }
  expect(parsePly((await meshBytes(inputs[0])).bytes).header).toMatch(/^comment crs PROJCS.*1\.0\]\]$/m);
  expect((await info(inputs[2], { crs: 'epsg:7415' })).crs).toBe('EPSG:28992+5709');
  const other = folder('d.las', las(FIELD, { geoKeys: { 3072: 32632 } }));
  for (const input of inputs.slice(0, 2)) await expect(info([input, other])).rejects.toThrow(/zone 32N.*zone.31N/i);
});

test('an outline in degrees clips a projected scan', async () => {
  // By PROJ, on the central meridian 5,400,010 m north is at this latitude.
  const outline = {
    type: 'Polygon',
    coordinates: [
      [
        [2.9, 48.7],
        [3.1, 48.7],
        [3.1, 48.753_103],
        [2.9, 48.753_103],
      ],
    ],
  };
  const options = { crs: 'EPSG:32631', clip: scratch()('area.json', JSON.stringify(outline)) };
  const { vertices } = parsePly((await capture(normals, streamOf(las(FIELD)), options)).bytes);
  expect(Math.abs(largest(vertices, ([, y]) => y) - 5_400_010)).toBeLessThan(0.5);
});

test.each([{ 1024: 2, 2048: 4326 }, undefined])('degrees are projected to metres, with keys %j', async (geoKeys) => {
  const slope = ground([3, 0, 0], undefined, [0.001, 0.001]).map(({ at: [x, y] }) => ({ at: [x, y, 5000 * y] }));
  const { bytes, notices } = await capture(normals, streamOf(las(slope, { scale: 1e-8, geoKeys })));
  const { vertices, header } = parsePly(bytes);
  // A thousandth of a degree at the equator, times the zone's scale of 0.9996.
  expect(largest(vertices, ([x]) => x) - 500_000).toBeCloseTo(111.27, 0);
  expect(largest(vertices, ([, y]) => y)).toBeCloseTo(110.53, 0);
  expect(header).toContain('comment crs EPSG:32631');
  expect(notices.join()).toContain('projected to metres');
});

test('heights in feet take the unit of the plan', async () => {
  const folder = scratch();
  const input = folder('scan.las', las(FIELD, { geoKeys: { 3072: 32631, 4099: 9002 } }));
  const { stderr } = await hermesh(['reconstruct', input, '-o', folder('mesh.ply')]);
  expect(parsePly(readFileSync(folder('mesh.ply'))).vertices[0][2]).toBeCloseTo(30.48, 3);
  expect(stderr).toContain('Heights are converted to metres');
});
