// Real survey files.

import { createReadStream, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { normals } from '../../../src/index.ts';
import { hash, mean, parsePly } from '../../support/meshes.js';
import { readPoints } from '../../support/reading.js';
import { capture, dataPath, meshBytes } from '../../support/run.js';

async function expectNoCutPasses(file, stride = 1) {
  for (let length = file.length - 1; length > 0; length -= stride) {
    const outcome = await readPoints(file.subarray(0, length)).catch((error) => error);
    if (outcome instanceof Error) expect(outcome.name, outcome.stack).toBe('HermeshError');
    else expect(outcome.notices.join(), `cut at ${length}`).toContain('no line end');
  }
}

test.for(['las/laspy_simple.laz', 'las/laspy_1_4_w_evlr.laz', 'las/pdal_1.2-with-color.copc.laz', 'e57/pdal_A_B.e57'])(
  '%s cut short never passes as whole',
  async (name, context) => {
    await expectNoCutPasses(readFileSync(dataPath(context, 'formats', name)), 97);
  },
);

test('LAZ gives the mesh of its LAS, from a file or a pipe, in colour', async (context) => {
  const path = dataPath(context, 'scans/autzen_trim.laz');
  const { bytes } = await meshBytes(path.replace(/laz$/, 'las'));
  expect(hash((await meshBytes(path)).bytes)).toBe(hash(bytes));
  expect(hash((await meshBytes(createReadStream(path), { tile: 64 })).bytes)).toBe(hash(bytes));
  const mesh = parsePly(bytes);
  expect(mean(mesh.vertices, (vertex) => vertex[mesh.names.indexOf('green')])).toBeGreaterThan(80);
});

test('with a box, COPC nodes outside it are not decoded and none inside is lost', async (context) => {
  const path = dataPath(context, 'scans/lone-star.copc.laz');
  const bbox = [515_370, 4_918_345, 515_380, 4_918_355];
  let decoded = 0;
  const onProgress = ({ stage, count }) => {
    if (stage === 'read') decoded = count;
  };
  const { summary } = await capture(normals, path, { bbox, onProgress });
  const { points } = await readPoints(readFileSync(path));
  expect(summary.points).toBe(
    points.filter(([x, y]) => x >= bbox[0] && y >= bbox[1] && x <= bbox[2] && y <= bbox[3]).length,
  );
  expect(decoded).toBeLessThan(0.8 * points.length);
});
