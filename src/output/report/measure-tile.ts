// How far a tile's own points lie from the mesh.

import { TRIANGLE_BYTES } from '../../core/kernel-constants.js';
import { scaleOf } from '../../core/lattice.js';
import type { Task, TaskContext } from '../../engine/task.js';
import { type FieldInput, ownPlaces } from '../../field/gather.js';
import type { Kernel } from '../../kernel/kernel.js';
import { ARENA_BYTES_PER_TRIANGLE, SurfaceDistance } from '../../mesh/surface-distance.js';
import { readBlob } from '../../store/blobs.js';
import { type BlockRef, LARGEST_BLOCK, peekBlock, readsOfBlocks } from '../../store/block.js';
import { countDistance, type DistanceBins, emptyBins, farthestOf } from './figures.js';

interface MeasureInput extends FieldInput {
  /** Blocks of stored triangles. */
  mesh: BlockRef[];
  /** The coarsest level. */
  top: number;
}

function batchesOf(blocks: BlockRef[], mostTriangles: number): BlockRef[][] {
  const batches: BlockRef[][] = [[]];
  let triangles = 0;
  for (const block of blocks) {
    if (triangles + block.count > mostTriangles) {
      batches.push([]);
      triangles = 0;
    }
    batches[batches.length - 1].push(block);
    triangles += block.count;
  }
  return batches;
}

async function surfaceOf(kernel: Kernel, blocks: BlockRef[]): Promise<SurfaceDistance | undefined> {
  if (blocks.length === 0) return undefined;
  kernel.clear();
  const packed = kernel.take('uint8', TRIANGLE_BYTES * blocks.reduce((sum, { count }) => sum + count, 0));
  let end = 0;
  for (const { segment, offset, count } of blocks) {
    await readBlob(segment.blob, offset, packed.subarray(end, end + TRIANGLE_BYTES * count));
    end += TRIANGLE_BYTES * count;
  }
  return new SurfaceDistance(kernel, packed);
}

function placesWhere(positions: ArrayLike<number>, isOwn: ReturnType<typeof ownPlaces>): Float64Array {
  const places = new Float64Array(positions.length);
  let end = 0;
  for (let at = 0; at < positions.length; at += 3) {
    if (!isOwn([positions[at], positions[at + 1], positions[at + 2]])) continue;
    for (let axis = 0; axis < 3; axis++) places[end++] = positions[at + axis];
  }
  return places.subarray(0, end);
}

/** A point is covered within one support of its own level. */
function countInto(bins: DistanceBins, squares: Float32Array, { settings, tile, top }: MeasureInput): void {
  const support = settings.support * scaleOf(tile.level ?? 0);
  const [mostCovered, most] = [settings.support * scaleOf(top), farthestOf(settings, top)];
  for (let point = 0; point < squares.length; point++) {
    const distance = Math.sqrt(squares[point]);
    if (distance < support) countDistance(bins.covered, distance, mostCovered);
    else countDistance(bins.others, distance, most);
  }
}

/** The triangles are taken in as many batches as the arena needs, so there may be any number. */
async function measureTile(input: MeasureInput, { kernel, heapBytes }: TaskContext): Promise<DistanceBins> {
  const [bins, space, isOwn] = [emptyBins(), new Uint8Array(LARGEST_BLOCK), ownPlaces(input)];
  const farthest = farthestOf(input.settings, input.tile.level ?? 0);
  const batches = batchesOf(input.mesh, heapBytes / ARENA_BYTES_PER_TRIANGLE);
  const soFar: Float32Array[] = [];
  for (const batch of batches) {
    const surface = await surfaceOf(kernel, batch);
    for (const [at, block] of input.blocks.entries()) {
      const places = placesWhere((await peekBlock(block, space)).columns.position, isOwn);
      const squares = soFar[at] ?? new Float32Array(places.length / 3).fill(farthest ** 2);
      surface?.lower(places, squares);
      if (batch === batches.at(-1)) countInto(bins, squares, input);
      else soFar[at] = squares;
    }
  }
  return bins;
}

export const MEASURE_TILE: Task<MeasureInput, DistanceBins> = {
  name: 'measureTile',
  reads: ({ blocks, mesh }) => readsOfBlocks([...blocks, ...mesh]),
  run: measureTile,
};
