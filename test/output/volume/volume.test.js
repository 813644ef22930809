import { expect, test } from 'vitest';
import { reconstruct, volume } from '../../../src/index.ts';
import { scratch } from '../../support/files.js';
import {
  circle,
  geoJson,
  HEAPS,
  heapAt,
  plyOf,
  RADIUS,
  rectangle,
  rowsOf,
  scanOf,
  slope,
} from '../../support/heaps.js';
import { las } from '../../support/las.js';
import { hermesh } from '../../support/run.js';

const { cone } = HEAPS;
const onSlope = (x, y) => slope(x, y) + heapAt(cone, x, y);
const errorOf = (found, wanted) => Math.abs(found / wanted - 1);
const FEW = { count: 4000, noise: 0 };

async function withNotices(inputs, options) {
  const notices = [];
  return { ...(await volume(inputs, { ...options, onNotice: (notice) => notices.push(notice) })), notices };
}

test('a cone on a noisy slope has its volume over the toe, with strays, and with an outline drawn at its very foot', async () => {
  const clip = scratch()('foot.geojson', geoJson({ rings: [circle(RADIUS)] }));
  const scan = scanOf(onSlope, { strays: 0.02 });
  for (const options of [{}, { clip }])
    expect(errorOf((await volume(scan, options)).net, cone.volume)).toBeLessThan(0.01);
});

test('polygons count partly covered pixels by their share, leave out holes, and keep their names', async () => {
  const triangle = [
    [-12.3, -11.1],
    [-9.2, 7.7],
    [-2.4, -11.1],
  ];
  const clip = scratch()(
    'two.geojson',
    geoJson(
      { id: 7, rings: [triangle] },
      { properties: { Name: 'yard' }, rings: [rectangle(0.1, -5.3, 10.1, 4.7), rectangle(4.1, -1.3, 6.1, 0.7)] },
    ),
  );
  const found = await volume(scanOf(slope, FEW), { clip, base: 40 });
  // The volume under a plane is the area times the height at the centroid.
  const wanted = [
    ['7', (9.9 * 18.8) / 2, slope(-23.9 / 3, -14.5 / 3) - 40],
    ['yard', 96, slope(5.1, -0.3) - 40],
  ];
  for (const [at, [name, area, height]] of wanted.entries()) {
    expect(found.polygons[at]).toMatchObject({ name, area: expect.closeTo(area, 5), below: 0 });
    expect(errorOf(found.polygons[at].above, area * height)).toBeLessThan(2e-4);
  }
  expect(found.net).toBeCloseTo(found.polygons[0].net + found.polygons[1].net, 4);
});

test('a level through a slope parts what is above from what is below', async () => {
  const clip = scratch()('square.geojson', geoJson({ rings: [rectangle(-10, -10, 10, 10)] }));
  const { above, below, net } = await volume(
    scanOf((x) => 0.2 * x, FEW),
    { clip, base: -1 },
  );
  expect([above, below, net]).toEqual([450, 50, 400].map((wanted) => expect.closeTo(wanted, 0)));
});

test('a gap is interpolated, counted and told of', async () => {
  const clip = scratch()('square.geojson', geoJson({ rings: [rectangle(-14, -14, 14, 14)] }));
  const scan = scanOf((x, y) => (Math.hypot(x - 1, y) < 11 ? undefined : slope(x, y)), { count: 40_000, noise: 0 });
  const { net, unseenArea, notices } = await withNotices(scan, { clip, base: 49 });
  expect(errorOf(net, 28 ** 2)).toBeLessThan(0.002);
  expect(errorOf(unseenArea, Math.PI * 11 ** 2)).toBeLessThan(0.05);
  expect(notices).toEqual([expect.stringMatching(/4\d% of it was not seen/)]);
});

test('a block with no points on its walls does not grow, and what lies under its top does not count', async () => {
  const isOn = (x, y) => Math.abs(0.8 * x + 0.6 * y) < 6 && Math.abs(0.8 * y - 0.6 * x) < 6;
  const block = scanOf((x, y) => (isOn(x, y) ? 5 : 0));
  const floor = scanOf(() => 0, { count: 800, side: 6, seed: 2 });
  expect(errorOf((await volume([block, floor])).net, 720)).toBeLessThan(0.015);
});

test('two surveys are compared where both have ground', async () => {
  const base = scratch()('before.ply', plyOf(scanOf((x, y) => slope(x + 4, y), { seed: 2, middle: [4, 0] })));
  const { net, area } = await volume(scanOf(onSlope), { base });
  expect(errorOf(net, cone.volume)).toBeLessThan(0.01);
  expect(errorOf(area, 26 * 30)).toBeLessThan(0.01);
});

test('surveys in two systems are refused, and one without any is told of', async () => {
  const folder = scratch();
  const rows = rowsOf(scanOf(slope, FEW)).map((at) => ({ at }));
  const inSystem = (code) => folder(`${code}.las`, las(rows, { geoKeys: { 1024: 1, 3072: code } }));
  await expect(volume(inSystem(32631), { base: inSystem(32632) })).rejects.toThrow(/its CRS is .*32632.*32631/);
  const found = await withNotices(inSystem(32631), { base: folder('bare.ply', plyOf(scanOf(slope, FEW))) });
  expect(found).toMatchObject({
    unit: 'metres',
    crs: 'EPSG:32631',
    notices: [expect.stringMatching(/bare.ply: no CRS/)],
  });
});

test('an outline of only a few pixels is told of', async () => {
  const { notices } = await withNotices(scanOf(slope, FEW), { pixel: 10 });
  expect(notices).toEqual([expect.stringMatching(/fewer than 25 pixels/)]);
});

test('polygons that overlap are told of', async () => {
  const clip = scratch()('clip.geojson', geoJson({ rings: [circle(5)] }, { rings: [circle(5, [3, 0])] }));
  const { notices } = await withNotices(scanOf(slope, FEW), { clip });
  expect(notices).toEqual([expect.stringMatching(/overlap by an area of about 4\d/)]);
});

test("a mesh's --base is the height of a solid's floor", async () => {
  const [scan, output] = [scanOf(slope, FEW), scratch()('mesh.ply')];
  await expect(reconstruct(scan, output, { base: 3 })).rejects.toThrow(/--base needs --solid/);
  for (const base of ['toe', 'before.laz'])
    await expect(reconstruct(scan, output, { base, solid: true })).rejects.toThrow(/Give a height/);
});

test('the command names its base and its units', async () => {
  const words = ['volume', '-', '--base', '-2', '--crs', 'EPSG:2263'];
  const { stdout } = await hermesh(words, plyOf(scanOf(() => 0, FEW)));
  expect(String(stdout)).toMatch(/^above +17\d\d[.\d]* cubic US survey feet$.*^base +the level -2$/ms);
});
