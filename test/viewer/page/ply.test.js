import { readFileSync } from 'node:fs';
import { PLYLoader } from 'three/examples/jsm/loaders/PLYLoader.js';
import { expect, test } from 'vitest';
import { parseBinaryPly } from '../../../src/viewer/page/ply.ts';

const bytes = new Uint8Array(readFileSync(new URL('../../fixtures/project-1.ply', import.meta.url))).buffer;
const head = Buffer.from(bytes).toString('latin1', 0, 2000);

test("the quick reader gives the mesh that three's does", () => {
  const { geometry, first } = parseBinaryPly(bytes, head);
  const theirs = new PLYLoader().parse(bytes);
  expect([...geometry.index.array]).toEqual([...theirs.index.array]);
  const places = theirs.attributes.position.array;
  const misses = geometry.attributes.position.array.map((value, at) => Math.abs(value + first[at % 3] - places[at]));
  expect([misses.length, Math.max(...misses) < 1e-4]).toEqual([places.length, true]);
});

test('a file that is cut short is refused, and one of text is left to three', () => {
  expect(() => parseBinaryPly(bytes.slice(0, -1), head)).toThrow(/cut short/);
  expect(parseBinaryPly(bytes, head.replace('binary_little_endian', 'ascii'))).toBeUndefined();
});
