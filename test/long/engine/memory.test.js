// The peak resident size stays under the budget, on real scans and at the least budget there is.

import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { clusterFor, hashOfFile, summaryOf } from '../../support/cluster.js';
import { scratch } from '../../support/files.js';
import { dataPath } from '../../support/run.js';

const MB = 2 ** 20;

/** Each is cut to a few tiles at this budget. `length` is about its voxel. */
const SCANS = [
  { name: 'town', file: 'scans/delft_ahn3', bbox: '84860,447450,84950,447520', length: 0.5 },
  { name: 'forest', file: 'scans/bcts_forest/bcts_1.laz', bbox: '885022,629200,885100,629290', length: 0.5 },
  { name: 'tripod', file: 'field/hall_tripod.laz', bbox: '4,-6,8,-2', length: 0.03 },
];

const outputsFor = (length) => [
  'mesh.ply',
  'mesh.ply --ascii --confidence',
  'mesh.obj --origin auto',
  `mesh.stl --split ${100 * length}`,
  'mesh.glb --compress',
  `mesh.glb --simplify ${length / 5}`,
  'tileset.json',
  `mesh.glb --compress --split ${100 * length} --simplify ${length / 5}`,
  `tileset.json --compress --simplify ${length / 5}`,
];

const surfacesFor = (length) => [
  '',
  '--town',
  `--fill ${4 * length}`,
  '--centers cover',
  `--smooth ${4 * length}`,
  '--report fit.json',
  '--town --report fit.json',
  '--color none --min-area 0',
  '--centers cover --report fit.json',
];

// Every scan meets every output and every surface flag, each time in other pairs.
const RUNS = SCANS.flatMap((scan, turn) =>
  outputsFor(scan.length).map((output, at, all) => ({
    ...scan,
    flags: `${output} ${surfacesFor(scan.length)[(at + 3 * turn) % all.length]}`.trim(),
  })),
);

async function peakOf(words, cwd) {
  return (await summaryOf(words, undefined, '', cwd)).peakMemory / MB;
}

test.for(RUNS)('$name to $flags', async ({ file, bbox, flags }, context) => {
  const words = ['reconstruct', dataPath(context, file), '--bbox', bbox, '--memory', '256M', '-o', ...flags.split(' ')];
  expect(await peakOf(words, scratch()())).toBeLessThan(256);
});

test.for(['mesh.glb --compress', 'mesh.ply --split 50'])(
  'all of Delft to %s, on two threads',
  async (flags, context) => {
    const words = [
      'reconstruct',
      dataPath(context, 'scans/delft_ahn3'),
      '--memory',
      '256M',
      '--threads',
      '2',
      '-o',
      ...flags.split(' '),
    ];
    expect(await peakOf(words, scratch()())).toBeLessThan(256);
  },
);

test('a brick that is too full for one of many threads runs alone, and gives the same mesh', async (context) => {
  const folder = scratch();
  const hashes = [];
  for (const [memory, threads] of [
    [256, 2],
    [512, 6],
  ]) {
    const words = ['reconstruct', dataPath(context, 'scans/lone-star.copc.laz'), '-o', folder('mesh.ply')];
    expect(await peakOf([...words, '--memory', `${memory}M`, '--threads', String(threads)])).toBeLessThan(memory);
    hashes.push(hashOfFile(folder('mesh.ply')));
  }
  expect(new Set(hashes).size).toBe(1);
});

test('a worker keeps its budget while it makes 3D Tiles, and runs a full brick alone', async (context) => {
  const folder = scratch();
  const { flags, workers } = await clusterFor(context, folder('store'), 1, undefined, [
    '--memory',
    '256M',
    '--threads',
    '2',
  ]);
  await summaryOf(['reconstruct', dataPath(context, 'scans/lone-star.copc.laz'), '-o', folder('mesh.ply'), ...flags]);
  await summaryOf([
    'reconstruct',
    dataPath(context, 'scans/delft_ahn3/delft_1.laz'),
    '-o',
    folder('tileset.json'),
    ...flags,
  ]);
  const [, peak] = /VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${workers[0].child.pid}/status`, 'utf8'));
  expect(peak / 1024).toBeLessThan(256);
});

test.for([
  ['mesh.ply', { split: 50 }],
  ['mesh.glb', { compress: true, simplify: 0.1 }],
  ['tileset.json', {}],
])('the library keeps the budget too: Delft to %s', ([name, options], context) => {
  const script = `import { reconstruct } from 'hermesh';
    await reconstruct(process.argv[1], process.argv[2], ${JSON.stringify({ ...options, memory: '256M' })});
    console.log(process.resourceUsage().maxRSS);`;
  const words = ['--input-type=module', '-e', script, dataPath(context, 'scans/delft_ahn3'), scratch()(name)];
  expect(Number(execFileSync(process.execPath, words)) / 1024).toBeLessThan(256);
});
