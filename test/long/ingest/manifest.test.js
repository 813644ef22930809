// Every public file gives the count and bounds that an independent reader found.

import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { info } from '../../../src/index.ts';
import { dataPath } from '../../support/run.js';

/** Rows that dispute their own count, or give none, by the formats' specifications. */
const COUNTS = {
  'formats/e57/pdal_A_B_different_dims.e57': 2,
  'formats/ply/pyntcloud_diamond_with_bool.ply': 6,
  'formats/text/pdal_bunny_8.pts': 9,
  'formats/text/pdal_quoted2.txt': 9,
};
const REFUSALS = [
  [/bun\.conf|carCloudList|empty|ZeroPoints|no_vertex/, /not a point file|no points|no x, y, z/],
  [/no-points/, /ends after 0 of/],
  [/sized_dims/, /no z property/],
];

async function problemWith(path, { file, points, bounds, notes }) {
  const found = await info(path, { threads: 1 }).catch((error) => error);
  if (found instanceof Error)
    return REFUSALS.some(([name, cause]) => name.test(file) && cause.test(found.message)) ? undefined : found.message;
  if (found.points !== (COUNTS[file] ?? Number(/finite=(\d+)/.exec(notes)?.[1] ?? points)))
    return `${found.points} points`;
  const ours = [...found.bounds.min, ...found.bounds.max];
  const theirs = bounds && !COUNTS[file] ? bounds.split(' ').map(Number) : [];
  return theirs.every(
    (value, at) =>
      Math.abs(ours[at] - value) <= Math.min(Math.max(2e-3, 1e-9 * value), 1e-6 * Math.max(1, Math.abs(value))),
  )
    ? undefined
    : `bounds ${ours}`;
}

test('info matches the manifest', { timeout: 400_000 }, async (context) => {
  const [names, ...rows] = readFileSync(dataPath(context, 'MANIFEST.tsv'), 'utf8')
    .trim()
    .split('\n')
    .map((line) => line.split('\t'));
  const problems = {};
  for (const row of rows.map((cells) => Object.fromEntries(names.map((name, at) => [name, cells[at]])))) {
    const problem = await problemWith(dataPath(context, row.file), row);
    if (problem) problems[row.file] = problem;
  }
  expect(rows.length).toBeGreaterThan(100);
  expect(problems).toEqual({});
});
