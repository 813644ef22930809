// Turns a tile's points into oriented centres, and stores those as a segment for the meshing stage.

import type { PointBatch } from '../../core/batch.js';
import type { Vector } from '../../core/bounds.js';
import type { Orientation } from '../../core/recipe.js';
import { blockTask, type StoredPoints, storePoints } from '../../engine/task.js';
import { type FieldInput, gatherTile } from '../../field/gather.js';
import { blendedPaint, usesClasses } from '../../field/paint.js';
import { normalsMargin } from '../../field/reach.js';
import type { Kernel } from '../../kernel/kernel.js';
import { readRecord } from '../../kernel/record-io.js';
import { FittedArrays } from '../../kernel/records.js';
import { type GroupGraph, SUMS } from './group-graph.js';

export interface FitInput extends FieldInput {
  orientation: Orientation;
  /** Whether outliers and the inside of foliage stay, because every point needs a normal. */
  keepsAll: boolean;
  /** Sums of positions are taken from here, to keep their digits. */
  origin: Vector;
}

export interface FittedTile extends StoredPoints {
  /** With propagation. */
  graph?: GroupGraph;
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

/** A centre whose side is known counts as its group would have it, and votes on the group's side. */
function sumGroups(
  { position, normal = position }: PointBatch['columns'],
  groups: Int32Array,
  known: Uint8Array,
  origin: Vector,
  sums: Float64Array,
): void {
  for (let centre = 0; centre < groups.length; centre++) {
    const row = (Math.abs(groups[centre]) - 1) * SUMS.length;
    const side = Math.sign(groups[centre]);
    // A centre whose side is known moves to group 0, which is never turned round.
    if (known[centre]) groups[centre] = 0;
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

function copyGraph(kernel: Kernel, fitted: FittedArrays): GroupGraph {
  const bricks = kernel.copy('int32', fitted.bricks, 4 * fitted.brickCount);
  const groups = bricks.reduce((sum, word, at) => sum + (at % 4 === 3 ? word : 0), 0);
  return {
    bricks,
    edges: kernel.copy('int32', fitted.edges, 6 * fitted.edgeCount),
    sums: new Float64Array(groups * SUMS.length),
  };
}

export const FIT_TILE = blockTask('fitTile', async (input: FitInput, context): Promise<FittedTile> => {
  const { kernel } = context;
  const { orientation, settings, keepsAll } = input;
  const propagates = orientation.fallback === 'propagate';
  await gatherTile(kernel, input, normalsMargin(settings, propagates), { propagates, keepsAll });
  const fitted = readRecord(kernel.memory, kernel.fitTile(), FittedArrays);
  const { count } = fitted;
  const known = new Uint8Array(kernel.memory.buffer, fitted.known, count);
  const columns: PointBatch['columns'] = {
    position: kernel.copy('float64', fitted.positions, 3 * count),
    normal: kernel.copy('float32', fitted.normals, 3 * count),
    mass: settings.smooth > 0 ? kernel.copy('uint8', fitted.masses, count) : undefined,
    foliage: known.map((kind) => Number(kind === FOLIAGE)),
    color: blendedPaint(input) && rgbOf(new Uint8Array(kernel.memory.buffer, fitted.colors, 4 * count)),
    class: usesClasses(input) ? kernel.copy('uint8', fitted.classes, count) : undefined,
  };
  const graph = propagates ? copyGraph(kernel, fitted) : undefined;
  if (graph) {
    sumGroups(columns, new Int32Array(kernel.memory.buffer, fitted.groups, count), known, input.origin, graph.sums);
    columns.group = kernel.copy('uint32', fitted.groups, count);
  }
  return { graph, ...(await storePoints({ count, columns }, context)) };
});
