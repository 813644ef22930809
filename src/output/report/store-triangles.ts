// Keeps the mesh's triangles until all are made, as blocks that can be found by place.

import { AREA_STEPS, TRIANGLE_BYTES } from '../../core/kernel-constants.js';
import { release } from '../../core/release.js';
import { destinationOf, type StoredPoints, type Task } from '../../engine/task.js';
import { faceNormal } from '../../mesh/faces.js';
import { readsOfParts, unparked } from '../../mesh/parked.js';
import { boundsOfCorners, keptPart, runsOf } from '../../mesh/part.js';
import { arraysOfPatch, type CulledPatch, type Part } from '../../mesh/patch.js';
import { packTriangles } from '../../mesh/surface-distance.js';
import { storeRecords } from '../../store/records.js';

/** Triangles come in brick order, so such a run of them is compact. */
const BLOCK_TRIANGLES = 2048;

export interface StoredTriangles extends StoredPoints {
  /** The area that rests on no point: in AREA_STEPS to a square voxel, so that it adds up alike in any order. */
  madeUp: number;
}

/** Each corner stands for a third of its triangle. */
function madeUpIn(part: Part, voxel: number): number {
  const { triangles, confidence } = part;
  const face = new Float64Array(3);
  let steps = 0;
  for (let first = 0; first < triangles.length && confidence.length > 0; first += 3) {
    let corners = 0;
    for (let corner = first; corner < first + 3; corner++) corners += Number(confidence[triangles[corner]] === 0);
    if (corners > 0)
      steps += Math.round((AREA_STEPS * corners * Math.hypot(...faceNormal(part, first, face))) / 6 / voxel ** 2);
  }
  return steps;
}

export const STORE_TRIANGLES: Task<CulledPatch & { voxel: number }, StoredTriangles> = {
  name: 'storeTriangles',
  reads: ({ parked }) => readsOfParts(parked ? [{ parked }] : []),
  async run({ voxel, ...culled }, context): Promise<StoredTriangles> {
    const whole = await unparked(culled);
    const part = keptPart(whole);
    const count = part.triangles.length / 3;
    if (count === 0) return { madeUp: 0 };
    const packed = new Uint8Array(count * TRIANGLE_BYTES);
    packTriangles(part, packed);
    const blocks = runsOf(part.triangles, BLOCK_TRIANGLES).map((corners) => ({
      bounds: boundsOfCorners(part.positions, corners),
      count: corners.length / 3,
    }));
    const segment = await storeRecords(packed, TRIANGLE_BYTES, blocks, destinationOf(context));
    const madeUp = madeUpIn(part, voxel);
    release(packed, part.triangles, ...arraysOfPatch(whole.patch));
    return { segment, madeUp };
  },
};
