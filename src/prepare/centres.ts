// Oriented centres as the stages between refining and meshing handle them: a tile's worth at a time, in voxels.

import type { PointBatch } from '../core/batch.js';
import type { Bounds, Vector } from '../core/bounds.js';
import { latticePlace, type Tile, worldPlace } from '../core/lattice.js';
import { type Kernel, OutOfRoom } from '../kernel/kernel.js';
import { type BlockRef, LARGEST_BLOCK, readBlock } from '../store/block.js';

export interface CentreTask {
  tile: Tile;
  voxel: number;
  blocks: BlockRef[];
  /** A tile with more centres around it is split. */
  mostCentres: number;
}

export interface Centre {
  /** On the lattice. */
  x: number;
  y: number;
  z: number;
  normal: Vector;
  color?: Vector;
  mass: number;
  isFoliage: boolean;
  isMadeUp: boolean;
}

/** A centre's mass where its scan is clean. */
const ORDINARY_MASS = 32;

export function madeUpCentre(x: number, y: number, z: number, normal: Vector, color?: Vector): Centre {
  return { x, y, z, normal, color, mass: ORDINARY_MASS, isFoliage: false, isMadeUp: true };
}

/** The centres in a box of the world, in an order that does not depend on the store's. */
export async function readCentres(
  kernel: Kernel,
  { blocks, voxel, mostCentres }: CentreTask,
  { min, max }: Bounds,
): Promise<Centre[]> {
  const space = kernel.take('uint8', LARGEST_BLOCK);
  const centres: Centre[] = [];
  for (const block of blocks) {
    const { position, normal = position, color, mass, foliage, madeUp } = (await readBlock(block, space)).columns;
    for (let point = 0, at = 0; point < block.count; point++, at += 3) {
      if (min.some((low, axis) => position[at + axis] < low || position[at + axis] > max[axis])) continue;
      centres.push({
        x: latticePlace(position[at], voxel),
        y: latticePlace(position[at + 1], voxel),
        z: latticePlace(position[at + 2], voxel),
        normal: [normal[at], normal[at + 1], normal[at + 2]],
        color: color && [color[at], color[at + 1], color[at + 2]],
        mass: mass?.[point] ?? ORDINARY_MASS,
        isFoliage: foliage?.[point] === 1,
        isMadeUp: madeUp?.[point] === 1,
      });
    }
    if (centres.length > mostCentres) throw new OutOfRoom();
  }
  return centres.sort(
    (a, b) => a.x - b.x || a.y - b.y || a.z - b.z || a.normal[0] - b.normal[0] || a.normal[2] - b.normal[2],
  );
}

export function batchOf(centres: Centre[], voxel: number): PointBatch {
  const count = centres.length;
  const [position, normal] = [new Float64Array(3 * count), new Float32Array(3 * count)];
  const color = centres.some((centre) => centre.color) ? new Float32Array(3 * count).fill(Number.NaN) : undefined;
  const [mass, madeUp] = [new Uint8Array(count), new Uint8Array(count)];
  for (const [index, centre] of centres.entries()) {
    position.set([worldPlace(centre.x, voxel), worldPlace(centre.y, voxel), worldPlace(centre.z, voxel)], 3 * index);
    normal.set(centre.normal, 3 * index);
    if (centre.color) color?.set(centre.color, 3 * index);
    mass[index] = centre.mass;
    madeUp[index] = Number(centre.isMadeUp);
  }
  return { count, columns: { position, normal, color, mass, madeUp } };
}
