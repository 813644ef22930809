// LAZ that PDAL compressed gives the points of the same LAS.

import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { scratch } from '../../support/files.js';
import { readPoints } from '../../support/reading.js';
import { needProgram } from '../../support/run.js';
import { seeded } from '../../support/shapes.js';

const POINTS = 24_000;
const COLUMNS = ['normal', 'color', 'intensity', 'class', 'flags', 'returnNumber', 'returnCount', 'time'];

/** Each field stays, creeps or jumps, so that every code of the format is used. */
function restlessTable(format, random) {
  const below = (limit) => Math.floor(random() * limit);
  const limits = {
    X: 2 ** 31,
    Y: 2 ** 31,
    Z: 2 ** 31,
    Intensity: 2 ** 16,
    ReturnNumber: format < 6 ? 8 : 16,
    NumberOfReturns: format < 6 ? 8 : 16,
    Classification: format < 6 ? 12 : 256,
    Withheld: 2,
    ScanDirectionFlag: 2,
    EdgeOfFlightLine: 2,
    ScanChannel: format < 6 ? 1 : 4,
    ScanAngleRank: 90,
    UserData: 256,
    PointSourceId: 2 ** 16,
    Red: 2 ** 16,
    Green: 2 ** 16,
    Blue: 2 ** 16,
    NormalX: 999,
    NormalY: 999,
    NormalZ: 999,
  };
  const values = Object.values(limits).map(below);
  const clocks = [1e5, 2e5, 3e8, 4e8, 5e8];
  let clock = 0;
  const rows = Array.from({ length: POINTS }, () => {
    for (const [at, limit] of Object.values(limits).entries())
      if (random() < 0.6) values[at] = (values[at] + limit + (below(2) || -1) * below(limit ** random())) % limit;
    if (random() < 0.1) values.fill(values.at(-6), -5, -3);
    if (random() < 0.05) clock = below(clocks.length);
    clocks[clock] += 1e-5 * [0, 1, 1, 1, 1, below(20), below(700), -below(20)][below(8)];
    return [...values, clocks[clock]].join();
  });
  return [[...Object.keys(limits), 'GpsTime'].join(), ...rows].join('\n');
}

test.for([0, 3, 6, 8])('point format %i', async (format, context) => {
  needProgram(context, 'pdal');
  const folder = scratch();
  const table = folder('points.txt', restlessTable(format, seeded(format + 1)));
  const flags = {
    dataformat_id: format,
    minor_version: 4,
    extra_dims: 'NormalX=float,NormalY=int16,NormalZ=double',
    ...Object.fromEntries(['x', 'y', 'z'].map((axis) => [`scale_${axis}`, 1])),
  };
  const words = Object.entries(flags).map(([name, value]) => `--writers.las.${name}=${value}`);
  async function pointsOf(name, options) {
    execFileSync('pdal', ['translate', table, folder(name), ...words]);
    const { points } = await readPoints(readFileSync(folder(name)), { columns: COLUMNS, needsTime: true, ...options });
    return points.map(String);
  }
  const plain = await pointsOf('points.las');
  const compressed = await pointsOf('points.laz', { mostPoints: 10_000 });
  expect(plain.length).toBeGreaterThan(POINTS / 3);
  expect(compressed).toHaveLength(plain.length);
  expect(compressed.findIndex((point, at) => point !== plain[at])).toBe(-1);
});
