// The town's model and its overview are rasters. Each is stored as records of some nodes of the lattice in plan: one for
// the surface at a node, and one more for each slab there.

import { boundsOfPlaces } from '../../core/bounds.js';
import { bytesOf } from '../../core/bytes.js';
import { worldPlace } from '../../core/lattice.js';
import { release } from '../../core/release.js';
import { destinationOf, type StoredPoints, type TaskContext } from '../../engine/task.js';
import type { BlockRef } from '../../store/block.js';
import { peekRecords, storeRecords } from '../../store/records.js';

/** The values of a record of the model. Lengths are in voxels. Its height is that of the surface, or of the slab's top. */
export const MODEL = {
  kind: 0,
  // Of the surface: its slopes, and the vertex of the square that has the node at its least corner, with the ground's height there.
  slopeX: 1,
  slopeY: 2,
  vertexX: 3,
  vertexY: 4,
  groundRise: 5,
  // Of a slab, whose outline is where `inside` passes 0.
  thickness: 1,
  inside: 2,
  length: 6,
} as const;

/** A node is outside the town, on a plane or the ground, on a roof that no plane explains, or in a slab. */
export const KIND = { outside: 0, surface: 1, freeRoof: 2, crown: 3, clutter: 4, deck: 5 } as const;

/** A record is three float64, the node and its height on the lattice, and then float32: its values and these. */
export const RECORD = { doubles: 8, floats: 16, values: 6, code: 12, color: 13, isSeen: 14 } as const;
const RECORD_BYTES = 64;

/** Two ways to read the same records. */
export interface Records {
  count: number;
  places: Float64Array;
  floats: Float32Array;
}

function recordsIn({ buffer, byteOffset, length }: Uint8Array): Records {
  const places = new Float64Array(buffer as ArrayBuffer, byteOffset, length / 8);
  const floats = new Float32Array(buffer as ArrayBuffer, byteOffset, length / 4);
  return { count: length / RECORD_BYTES, places, floats };
}

export function roomForRecords(most: number): Records {
  return { ...recordsIn(new Uint8Array(most * RECORD_BYTES)), count: 0 };
}

/** Returns where its values begin among the floats. */
export function addRecord(records: Records, x: number, y: number, height: number, code: number): number {
  const at = records.count++;
  records.places[RECORD.doubles * at] = x;
  records.places[RECORD.doubles * at + 1] = y;
  records.places[RECORD.doubles * at + 2] = height;
  records.floats[RECORD.floats * at + RECORD.code] = code;
  return RECORD.floats * at + RECORD.values;
}

export async function readRecords(block: BlockRef): Promise<Records> {
  return recordsIn(await peekRecords(block));
}

/** A block for each square of `side` nodes that has any. */
export async function storeRaster(
  { count, places }: Records,
  side: number,
  voxel: number,
  context: TaskContext,
): Promise<StoredPoints> {
  if (count === 0) return {};
  const squares = new Map<string, number[]>();
  for (let at = 0, own: number[] = [], lastX = Number.NaN, lastY = 0; at < count; own.push(at++)) {
    const [x, y] = [Math.floor(places[RECORD.doubles * at] / side), Math.floor(places[RECORD.doubles * at + 1] / side)];
    if (x === lastX && y === lastY) continue;
    [lastX, lastY, own] = [x, y, squares.get(`${x} ${y}`) ?? []];
    squares.set(`${x} ${y}`, own);
  }
  // As whole numbers, so that every bit is copied.
  const [words, sorted] = [new Int32Array(places.buffer), new Int32Array(RECORD.floats * count)];
  let end = 0;
  const blocks = [...squares.values()].map((own) => {
    const world = new Float64Array(3 * own.length);
    for (let row = 0; row < own.length; row++) {
      for (let word = 0; word < RECORD.floats; word++) sorted[end++] = words[RECORD.floats * own[row] + word];
      for (let axis = 0; axis < 3; axis++)
        world[3 * row + axis] = worldPlace(places[RECORD.doubles * own[row] + axis], voxel);
    }
    return { bounds: boundsOfPlaces(world), count: own.length };
  });
  const segment = await storeRecords(bytesOf(sorted), RECORD_BYTES, blocks, destinationOf(context));
  release(places, sorted);
  return { segment };
}
