// Turns a tile's points into oriented centres, and stores those as a segment for the meshing stage.

import type { PointBatch } from '../../core/batch.js';
import type { Vector } from '../../core/bounds.js';
import type { Kernel } from '../../kernel/kernel.js';
import type { Orientation } from '../../prepare/choose-orientation.js';
import { SUMS, type TileGraph } from '../../prepare/patch-graph.js';
import type { Place } from '../../store/blobs.js';
import { type Segment, storeBatch } from '../../store/segment.js';
import { gatherTile, type TileTask } from './gather.js';
import { refineMargin } from './reach.js';

export interface RefineTask extends TileTask {
  orientation: Orientation;
  /** Whether outliers and the inside of foliage stay, because every point needs a normal. */
  keepsAll: boolean;
  /** Sums of positions are taken from here, to keep their digits. */
  origin: Vector;
  place: Place;
  key: string;
}

export interface RefinedTile {
  /** A tile without centres has none. */
  segment?: Segment;
  graph?: TileGraph;
}

const FOLIAGE = 2;

function rgbOf(rgba: Uint8Array): Float32Array {
  const rgb = new Float32Array((rgba.length / 4) * 3);
  for (let from = 0, to = 0; to < rgb.length; from += 4, to += 3) {
    rgb[to] = rgba[from];
    rgb[to + 1] = rgba[from + 1];
    rgb[to + 2] = rgba[from + 2];
  }
  return rgb;
}

/** A centre whose side is known counts as its patch would have it, and votes on the patch's side. */
function sumPatches(
  { position, normal = position }: PointBatch['columns'],
  patches: Int32Array,
  known: Uint8Array,
  origin: Vector,
  sums: Float64Array,
): void {
  for (let centre = 0; centre < patches.length; centre++) {
    const row = (Math.abs(patches[centre]) - 1) * SUMS.length;
    const side = Math.sign(patches[centre]);
    // Patch 0 is never turned.
    if (known[centre]) patches[centre] = 0;
    if (known[centre] === FOLIAGE) continue;
    sums[row + SUMS.count]++;
    sums[row + SUMS.known] += side * known[centre];
    for (let axis = 0; axis < 3; axis++) {
      const along = side * normal[3 * centre + axis];
      const offset = position[3 * centre + axis] - origin[axis];
      sums[row + SUMS.normal + axis] += along;
      sums[row + SUMS.place + axis] += offset;
      sums[row + SUMS.square] += offset * offset;
      sums[row + SUMS.flux] += along * offset;
    }
  }
}

function copyGraph(buffer: ArrayBuffer, address: number): TileGraph {
  const [brickCount, edgeCount, bricksAt, edgesAt] = new Uint32Array(buffer, address, 4);
  const bricks = new Int32Array(buffer, bricksAt, 4 * brickCount).slice();
  const patches = bricks.reduce((sum, word, at) => sum + (at % 4 === 3 ? word : 0), 0);
  return {
    bricks,
    edges: new Int32Array(buffer, edgesAt, 6 * edgeCount).slice(),
    sums: new Float64Array(patches * SUMS.length),
  };
}

export async function refineTile(kernel: Kernel, task: RefineTask): Promise<RefinedTile> {
  const { orientation, settings } = task;
  const propagates = orientation.fallback === 'propagate';
  await gatherTile(kernel, task, refineMargin(settings, propagates), orientation);
  const { buffer } = kernel.memory;
  const [count, positions, normals, colors, patchesAt, known, graphAt, masses] = new Uint32Array(
    buffer,
    kernel.refineTile(propagates, orientation.distrustsGiven, task.keepsAll),
    8,
  );
  const columns: PointBatch['columns'] = {
    position: new Float64Array(buffer, positions, 3 * count).slice(),
    normal: new Float32Array(buffer, normals, 3 * count).slice(),
    mass: settings.smooth > 0 ? new Uint8Array(buffer, masses, count).slice() : undefined,
    foliage: new Uint8Array(buffer, known, count).map((kind) => Number(kind === FOLIAGE)),
    color: task.paint && rgbOf(new Uint8Array(buffer, colors, 4 * count)),
  };
  const graph = propagates ? copyGraph(buffer, graphAt) : undefined;
  if (graph) {
    sumPatches(
      columns,
      new Int32Array(buffer, patchesAt, count),
      new Uint8Array(buffer, known, count),
      task.origin,
      graph.sums,
    );
    columns.patch = new Uint32Array(buffer, patchesAt, count).slice();
  }
  return { graph, segment: await storeBatch(kernel, { count, columns }, task.place, task.key) };
}
