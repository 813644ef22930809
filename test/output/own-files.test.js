// A run writes only files of its own, and never one that it reads.

import {
  createReadStream,
  existsSync,
  linkSync,
  readdirSync,
  readFileSync,
  renameSync,
  statSync,
  symlinkSync,
} from 'node:fs';
import { PNG } from 'pngjs';
import { expect, test } from 'vitest';
import { normals, reconstruct, runPipeline } from '../../src/index.ts';
import { ply, scratch, table } from '../support/files.js';
import { hash, parsePly } from '../support/meshes.js';
import { ground, LENGTHS, opened } from '../support/projects.js';

const POINTS = ground([3, 3, 24, 16]);
const painted = (colour) => ({
  positions: POINTS.flatMap((point) => point.slice(0, 3)),
  colors: POINTS.flatMap(() => colour),
});
const OUTLINE = JSON.stringify({
  type: 'Polygon',
  coordinates: [
    [
      [-1, -1],
      [99, -1],
      [-1, 99],
      [-1, -1],
    ],
  ],
});
const PHOTO = PNG.sync.write({ width: 8, height: 8, data: Buffer.alloc(256, 200) });
const WORLD = '4\n0\n0\n-4\n0\n28\n';

function contentsOf(folder) {
  const names = readdirSync(folder(), { recursive: true }).filter((name) => statSync(folder(name)).isFile());
  return Object.fromEntries(names.map((name) => [name, hash(readFileSync(folder(name)))]));
}

/** `run` gets the options that tell whether any work was begun. */
async function expectRefusal(folder, run) {
  const [before, stages] = [contentsOf(folder), []];
  await expect(run({ onProgress: ({ stage }) => stages.push(stage) })).rejects.toMatchObject({
    kind: 'usage',
    message: expect.stringMatching(/Choose another name/),
  });
  expect([contentsOf(folder), stages]).toEqual([before, []]);
}

/** Each output, and one of the files that it writes. */
const WRITES = [
  ['out.ply', {}, 'out.ply'],
  ['out.obj', {}, 'out.obj'],
  ['out.glb', {}, 'out.glb'],
  ['out.stl', {}, 'out.stl'],
  ['tileset.json', {}, 'tileset.json'],
  ['out.city.json', {}, 'out.city.json'],
  ['out.geojson', {}, 'out.geojson'],
  ['out.ply', { report: 'fit.json' }, 'fit.json'],
  ['out.obj', { texture: true }, 'out.mtl'],
  ['out.obj', { texture: true }, 'out-1.jpg'],
  ['out.obj', { texture: true }, 'out-12.jpg'],
  ['out.stl', { split: 20 }, 'out_-40_20.stl'],
  ['out.obj', { split: 20, texture: true }, 'out_0_20-3.jpg'],
];

/** Each gives a run that reads a file of that name. */
const READS = {
  points: (folder, name) => [folder(name, table(POINTS)), {}],
  'points in a folder': (folder, name) => folder(name, table(POINTS)) && [folder(), {}],
  poses: (folder, name) => [folder('0.xyz', table(POINTS)), { poses: folder(name, '1 0 0 0 0 1 0 0 0 0 1 0\n') }],
  sensors: (folder, name) => [folder('0.xyz', table(POINTS)), { sensor: folder(name, '0.xyz 0 0 50\n') }],
  'an outline': (folder, name) => [painted([9, 9, 9]), { clip: folder(name, OUTLINE) }],
  footprints: (folder, name) => [painted([9, 9, 9]), { town: true, footprints: folder(name, OUTLINE) }],
  'a stream of a file': (folder, name) => [createReadStream(folder(name, table(POINTS))), {}],
};

test("no output replaces a side file of the footprints' Shapefile", async () => {
  const folder = scratch();
  const reading = { footprints: folder('plots.shp', 'shapes'), format: 'geojson' };
  const output = folder('plots.dbf', 'table');
  await expectRefusal(folder, (watching) => reconstruct(painted([9, 9, 9]), output, { ...reading, ...watching }));
});

test.each(Object.keys(READS))('no output of any format replaces %s', async (kind) => {
  for (const [output, { report, ...options }, name] of WRITES) {
    const folder = scratch();
    const [input, reading] = READS[kind](folder, name);
    await expectRefusal(folder, (watching) =>
      reconstruct(input, folder(output), { ...options, ...reading, ...watching, report: report && folder(report) }),
    );
  }
});

test('no output of any format replaces its pipeline file', async () => {
  for (const [path, { report, ...options }, name] of WRITES) {
    const folder = scratch();
    folder('0.xyz', table(POINTS));
    const file = folder(name, JSON.stringify({ inputs: '0.xyz', outputs: { path, ...options }, report }));
    await expectRefusal(folder, (watching) => runPipeline(file, watching));
  }
});

test('no output replaces a photo or a file beside it, under any name', async () => {
  for (const [photo, output, options] of [
    ['site-1.jpg', 'site.obj', {}],
    ['site-7.jpg', 'site.obj', {}],
    ['site_0_0-1.jpg', 'site.obj', { split: 20 }],
    ...['ply', 'obj', 'glb'].flatMap((format) =>
      ['a.png', 'a.wld', 'a.prj'].map((name) => ['a.png', name, { format }]),
    ),
  ]) {
    const folder = scratch();
    for (const [ending, content] of Object.entries({ wld: WORLD, prj: 'EPSG:32631' }))
      folder(photo.replace(/\w+$/, ending), content);
    const ortho = folder(photo, PHOTO);
    await expectRefusal(folder, (watching) =>
      reconstruct(painted([9, 9, 9]), folder(output), { ...options, ortho, ...watching }),
    );
  }
});

test('no output replaces the calibration of the poses', async () => {
  const folder = scratch();
  const [frame, poses] = [folder('velodyne/0.xyz', table(POINTS)), folder('poses/0.txt', '1 0 0 0 0 1 0 0 0 0 1 0\n')];
  const report = folder('calib.txt', 'Tr: 1 0 0 0 0 1 0 0 0 0 1 0\n');
  await expectRefusal(folder, (watching) => reconstruct(frame, folder('a.ply'), { poses, report, ...watching }));
});

test('a link to an input is that input', async () => {
  const folder = scratch();
  const scan = folder('scan.ply', ply(POINTS));
  linkSync(scan, folder('hard.ply'));
  symlinkSync(scan, folder('soft.ply'));
  for (const name of ['scan.ply', 'hard.ply', 'soft.ply'])
    for (const write of [reconstruct, normals])
      await expectRefusal(folder, (watching) => write(scan, folder(name), watching));
});

test("no output replaces a project's files or its scans", async () => {
  const folder = scratch();
  const scan = folder('scan.ply', ply(POINTS));
  const project = await opened(folder('site'), LENGTHS);
  await project.add(scan);
  for (const name of ['site/project.json', 'site/data/a.ply', 'scan.ply']) {
    await expectRefusal(folder, (watching) => project.export(folder(name), watching));
    await expectRefusal(folder, (watching) =>
      reconstruct(scan, folder(name), { project: folder('site'), ...watching }),
    );
  }
  await project.export(folder('site/mesh.ply'));
});

test('side files never meet those of another mesh, nor replace what is not theirs', async () => {
  const folder = scratch();
  const write = (name, colour, more) =>
    reconstruct(painted(colour), folder(name), { ...LENGTHS, texture: true, format: 'obj', ...more });
  const seen = {};
  for (const [at, name] of ['lot 1.obj', 'lot_1.obj', 'lot(1.obj', 'lot_1.OBJ', 'lot_1'].entries()) {
    await write(name, [50 * at, 9, 9]);
    expect(contentsOf(folder)).toMatchObject(seen);
    Object.assign(seen, contentsOf(folder));
  }
  await write('lot 1.obj', [9, 200, 9]);
  expect(Object.keys(contentsOf(folder)).sort()).toEqual(Object.keys(seen).sort());

  folder('b.mtl', 'newmtl mine');
  await expectRefusal(folder, (watching) => write('b.obj', [9, 9, 9], watching));
  folder('c-2.jpg', PHOTO);
  await expect(write('c.obj', [9, 9, 9], { voxel: 0.15, support: 1.5 })).rejects.toThrow(/would replace .*c-2.jpg/);
  expect([readFileSync(folder('c-2.jpg')), existsSync(folder('c-1.jpg'))]).toEqual([PHOTO, false]);
  await expectRefusal(folder, (watching) => write('d.obj', [9, 9, 9], { report: folder('d.mtl'), ...watching }));
});

test.each([['ply'], ['stl'], ['glb'], ['obj', true]])(
  'squares in %s replace the earlier ones, and no other file',
  async (ending, texture) => {
    const [folder, fresh] = [scratch(), scratch()];
    const write = (into, name, options) =>
      reconstruct(painted([9, 9, 9]), into(`${name}.${ending}`), { ...LENGTHS, orient: 'up', texture, ...options });
    for (const into of [folder, fresh]) {
      into(`town_900_900.${ending}`, 'not ours');
      await write(into, 'town_2024_5');
      await write(into, 'town_2', { split: 20 });
    }
    await write(folder, 'town', { split: 10 });
    const before = Object.keys(contentsOf(folder));
    await write(folder, 'town', { split: 10, square: [5, 5] });
    expect(Object.keys(contentsOf(folder))).toEqual(before);
    for (const into of [folder, fresh]) await write(into, 'town', { split: 15 });
    expect(contentsOf(folder)).toEqual(contentsOf(fresh));

    renameSync(folder(`town_900_900.${ending}`), folder(`town_0_0.${ending}`));
    const kept = contentsOf(folder);
    await expect(write(folder, 'town', { split: 15 })).rejects.toThrow(/would replace .*town_0_0/);
    expect(contentsOf(folder)).toEqual(kept);
  },
);

test('squares and textures can be written into the input folder again', async () => {
  const folder = scratch();
  folder(
    'scan.ply',
    ply(
      POINTS.map((point) => [...point, 200, 9, 9]),
      { names: 'x y z nx ny nz red green blue'.split(' ') },
    ),
  );
  for (let round = 0; round < 2; round++)
    for (const [name, options] of [
      ['a.obj', { texture: true }],
      ['b.ply', { split: 15 }],
    ])
      expect((await reconstruct(folder(), folder(name), options)).points).toBe(POINTS.length);
  expect(parsePly(readFileSync(folder('b_0_0.ply'))).faces.length).toBeGreaterThan(100);
});
