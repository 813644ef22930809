// Gives each of a tile's own points the normal of its nearest oriented centre.

import type { Vector } from '../../core/bounds.js';
import { BRICK, brickOf, compareBricks, holdsPlace, PHASE } from '../../core/lattice.js';
import { type Kernel, OutOfRoom } from '../../kernel/kernel.js';
import type { MeshChunk } from '../../mesh/patch.js';
import { type Paint, paintPoints } from '../../prepare/paint.js';
import { BLOCK_POINTS, type BlockRef, LARGEST_BLOCK, readBlock } from '../../store/block.js';
import { gatherTile, type TileTask } from './gather.js';
import { LOOKUP_MARGIN } from './reach.js';

export interface PointsTask extends TileTask {
  /** The points themselves. `blocks` holds the centres, and is empty if every normal is kept. */
  pointBlocks: BlockRef[];
  pointPaint?: Paint;
  distrustsGiven: boolean;
  mostPoints: number;
}

export interface OrientedPoints extends MeshChunk {
  marks: Uint8Array;
}

/** A row is x, y, z, the given normal, the colour and the mark. */
const ROW = 8;
const LOOKUP_POINTS = 1 << 16;
const UNPAINTED = 0xa0a0a0;

interface BrickPoints {
  brick: Vector;
  rows: number[];
}

async function collect({ tile, settings, pointBlocks, pointPaint, mostPoints }: PointsTask): Promise<BrickPoints[]> {
  const bricks = new Map<string, BrickPoints>();
  const space = new Uint8Array(LARGEST_BLOCK);
  const colors = new Uint32Array(BLOCK_POINTS);
  const keyOf = (coordinate: number): number => brickOf(coordinate, settings.voxel);
  let total = 0;
  for (const block of pointBlocks) {
    const batch = await readBlock(block, space);
    const { position, normal, mark } = batch.columns;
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
        colors[point] || UNPAINTED,
        mark?.[point] ?? 0,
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

export async function orientPoints(kernel: Kernel, task: PointsTask): Promise<OrientedPoints> {
  const bricks = await collect(task);
  const total = bricks.reduce((sum, { rows }) => sum + rows.length / ROW, 0);
  const [positions, normals, colors] = [
    new Float64Array(3 * total),
    new Float32Array(3 * total),
    new Uint8Array(task.pointPaint ? 3 * total : 0),
  ];
  const marks = new Uint8Array(total);
  await gatherTile(kernel, task, LOOKUP_MARGIN);
  kernel.beginLookup(LOOKUP_POINTS);
  const found = kernel.take('float32', 3 * LOOKUP_POINTS);

  let to = 0;
  for (const { brick, rows } of bricks) {
    const order = sortedRows(rows);
    for (let first = 0; first < order.length; first += LOOKUP_POINTS) {
      const some = order.slice(first, first + LOOKUP_POINTS);
      for (let at = 0; at < 3 * some.length; at++)
        found[at] = rows[some[Math.floor(at / 3)] + (at % 3)] / task.settings.voxel + PHASE - BRICK * brick[at % 3];
      if (task.blocks.length > 0) kernel.lookUpNormals(...brick, found.byteOffset, some.length);
      for (const [point, row] of some.entries()) {
        const isGiven = rows[row + 3] !== 0 || rows[row + 4] !== 0 || rows[row + 5] !== 0;
        const cosine =
          rows[row + 3] * found[3 * point] +
          rows[row + 4] * found[3 * point + 1] +
          rows[row + 5] * found[3 * point + 2];
        const side = task.distrustsGiven && cosine < 0 ? -1 : 1;
        marks[to / 3] = rows[row + 7];
        for (let axis = 0; axis < 3; axis++, to++) {
          positions[to] = rows[row + axis];
          normals[to] = isGiven ? side * rows[row + 3 + axis] : found[3 * point + axis];
          if (task.pointPaint) colors[to] = rows[row + 6] >>> (8 * axis);
        }
      }
    }
  }
  return {
    positions,
    normals,
    colors,
    marks,
    confidence: new Uint8Array(0),
    triangles: new Uint32Array(0),
    indices: new Float64Array(0),
  };
}
