// Gives each of a tile's own points the normal of its nearest oriented centre.

import type { Vector } from '../../core/bounds.js';
import { BRICK, brickOf, compareBricks, holdsPlace, type Margin, PHASE } from '../../core/lattice.js';
import type { Paint } from '../../core/recipe.js';
import type { Task, TaskContext } from '../../engine/task.js';
import { type FieldInput, gatherTile } from '../../field/gather.js';
import { PACKED_GREY, paintPoints } from '../../field/paint.js';
import { OutOfRoom } from '../../kernel/kernel.js';
import { noAttributes } from '../../mesh/attributes.js';
import type { MeshChunk } from '../../mesh/patch.js';
import { unowned } from '../../mesh/patch.js';
import { BLOCK_POINTS, type BlockRef, LARGEST_BLOCK, readBlock, readsOfBlocks } from '../../store/block.js';

export interface PointsInput extends FieldInput {
  /** The points themselves. `blocks` holds the centres, and is empty if every normal is kept. */
  pointBlocks: BlockRef[];
  margin: Margin;
  pointPaint?: Paint;
  keepsClasses?: boolean;
  distrustsGiven: boolean;
  ignoresGiven: boolean;
}

export interface OrientedPoints extends MeshChunk {
  marks: Uint8Array;
}

/** A row is x, y, z, the given normal, the colour, the mark and the class. */
const ROW = 9;
/** What a point costs a thread while its tile is sorted. */
export const BYTES_PER_POINT = 220;
const LOOKUP_POINTS = 1 << 16;

interface BrickPoints {
  brick: Vector;
  rows: number[];
}

async function collect(
  { tile, settings, pointBlocks, pointPaint }: PointsInput,
  mostPoints: number,
): Promise<BrickPoints[]> {
  const bricks = new Map<string, BrickPoints>();
  const space = new Uint8Array(LARGEST_BLOCK);
  const colors = new Uint32Array(BLOCK_POINTS);
  const keyOf = (coordinate: number): number => brickOf(coordinate, settings.voxel);
  let total = 0;
  for (const block of pointBlocks) {
    const batch = await readBlock(block, space);
    const { position, normal, mark, class: classes } = batch.columns;
    if (pointPaint) paintPoints(batch, pointPaint, colors);
    for (let point = 0, at = 0; point < batch.count; point++, at += 3) {
      const brick: Vector = [keyOf(position[at]), keyOf(position[at + 1]), keyOf(position[at + 2])];
      if (!holdsPlace(tile, BRICK * brick[0], BRICK * brick[1], BRICK * brick[2])) continue;
      if (++total > mostPoints) throw new OutOfRoom();
      const own = bricks.get(brick.join()) ?? { brick, rows: [] };
      if (own.rows.length === 0) bricks.set(brick.join(), own);
      own.rows.push(
        position[at],
        position[at + 1],
        position[at + 2],
        normal?.[at] ?? 0,
        normal?.[at + 1] ?? 0,
        normal?.[at + 2] ?? 0,
        colors[point] || PACKED_GREY,
        mark?.[point] ?? 0,
        classes?.[point] ?? 0,
      );
    }
  }
  return [...bricks.values()].sort((a, b) => compareBricks(a.brick, b.brick));
}

/** The rows' starts, in an order that does not depend on the input's. */
function sortedRows(rows: number[]): number[] {
  return Array.from({ length: rows.length / ROW }, (_, row) => row * ROW).sort((a, b) => {
    let at = 0;
    while (at < ROW - 1 && rows[a + at] === rows[b + at]) at++;
    return rows[a + at] - rows[b + at];
  });
}

async function orientPoints(input: PointsInput, { kernel, heapBytes }: TaskContext): Promise<OrientedPoints> {
  const bricks = await collect(input, heapBytes / BYTES_PER_POINT);
  const total = bricks.reduce((sum, { rows }) => sum + rows.length / ROW, 0);
  const positions = new Float64Array(3 * total);
  const normals = new Float32Array(3 * total);
  const colors = new Uint8Array(input.pointPaint ? 3 * total : 0);
  const [marks, classes] = [new Uint8Array(total), new Uint8Array(input.keepsClasses ? total : 0)];
  await gatherTile(kernel, input, input.margin);
  kernel.beginLookup(LOOKUP_POINTS);
  const found = kernel.take('float32', 3 * LOOKUP_POINTS);

  let to = 0;
  for (const { brick, rows } of bricks) {
    const order = sortedRows(rows);
    for (let first = 0; first < order.length; first += LOOKUP_POINTS) {
      const some = order.slice(first, first + LOOKUP_POINTS);
      for (let at = 0; at < 3 * some.length; at++)
        found[at] = rows[some[Math.floor(at / 3)] + (at % 3)] / input.settings.voxel + PHASE - BRICK * brick[at % 3];
      if (input.blocks.length > 0) kernel.lookUpNormals(...brick, found.byteOffset, some.length);
      for (const [point, row] of some.entries()) {
        const isGiven = !input.ignoresGiven && (rows[row + 3] !== 0 || rows[row + 4] !== 0 || rows[row + 5] !== 0);
        const cosine =
          rows[row + 3] * found[3 * point] +
          rows[row + 4] * found[3 * point + 1] +
          rows[row + 5] * found[3 * point + 2];
        const side = input.distrustsGiven && cosine < 0 ? -1 : 1;
        marks[to / 3] = rows[row + 7];
        if (input.keepsClasses) classes[to / 3] = rows[row + 8];
        for (let axis = 0; axis < 3; axis++, to++) {
          positions[to] = rows[row + axis];
          normals[to] = isGiven ? side * rows[row + 3 + axis] : found[3 * point + axis];
          if (input.pointPaint) colors[to] = rows[row + 6] >>> (8 * axis);
        }
      }
    }
  }
  return {
    positions,
    normals,
    ...noAttributes(),
    ...unowned(),
    colors,
    classes,
    marks,
    triangles: new Uint32Array(0),
    indices: new Float64Array(0),
  };
}

export const ORIENT_POINTS: Task<PointsInput, OrientedPoints> = {
  name: 'orientPoints',
  reads: ({ blocks, pointBlocks }) => readsOfBlocks([...blocks, ...pointBlocks]),
  run: orientPoints,
};
