import { keepPoints, type PointBatch, type Values } from '../core/batch.js';
import type { Tally } from '../store/store.js';

/** Beyond this a coordinate is a marker for "no data", such as the largest float. */
const LARGEST_COORDINATE = 1e30;

function isUsable(positions: Values, at: number): boolean {
  return Math.abs(positions[at]) + Math.abs(positions[at + 1]) + Math.abs(positions[at + 2]) < LARGEST_COORDINATE;
}

function dropNonFinite(batch: PointBatch): void {
  const positions = batch.columns.position;
  let at = 0;
  while (at < positions.length && isUsable(positions, at)) at += 3;
  if (at === positions.length) return;
  keepPoints(
    batch,
    new Uint8Array(batch.count).map((_, point) => Number(isUsable(positions, 3 * point))),
  );
}

/** Makes each normal a unit vector, or zero if it has no direction. Returns how many have one. */
function normalise(normals: Values): number {
  let usable = 0;
  for (let at = 0; at < normals.length; at += 3) {
    const squared = normals[at] * normals[at] + normals[at + 1] * normals[at + 1] + normals[at + 2] * normals[at + 2];
    if (!(squared > 0 && squared < Infinity)) {
      normals[at] = normals[at + 1] = normals[at + 2] = 0;
      continue;
    }
    usable++;
    if (Math.abs(squared - 1) < 1e-5) continue;
    const scale = 1 / Math.sqrt(squared);
    for (let part = at; part < at + 3; part++) normals[part] *= scale;
  }
  return usable;
}

/** Readies a decoded batch for the store, in place. */
export function cleanBatch(batch: PointBatch): Tally {
  const decoded = batch.count;
  dropNonFinite(batch);
  const withNormals = batch.columns.normal ? normalise(batch.columns.normal) : 0;
  return { points: batch.count, skipped: decoded - batch.count, withNormals };
}
