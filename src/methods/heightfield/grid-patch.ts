// Two triangles for each square of a sheet whose corners all have surface, brick by brick in their order.

import { BRICK, worldPlace } from '../../core/lattice.js';
import { cubesInFan, fanOf, PatchBuilder } from '../../mesh/builder.js';
import type { Patch } from '../../mesh/patch.js';
import { bricksOf, type SheetPart } from '../sheet.js';

export interface Grid {
  voxel: number;
  /** On the lattice. */
  heights: Float64Array;
  open: Uint8Array;
  /** Adds a node's attributes. */
  describe(node: number, builder: PatchBuilder): void;
}

export function gridPatch(part: SheetPart, { voxel, heights, open, describe }: Grid): Patch {
  const { corner, columns } = part.sheet;
  const builder = new PatchBuilder();
  /** From a square to its corners, anticlockwise. Backwards, they lead from a node to the ring of squares round it. */
  const ring = [0, 1, columns + 1, columns];
  const isWhole = (square: number): boolean =>
    !(open[square] | open[square + 1] | open[square + columns] | open[square + columns + 1]);
  const vertices = new Int32Array(2 * heights.length).fill(-1);

  function slopeAt(node: number, stride: number): number {
    const [before, after] = [open[node - stride] ? node : node - stride, open[node + stride] ? node : node + stride];
    return ((heights[after] - heights[before]) * stride) / (after - before);
  }

  function addVertex(node: number, fan: number): number {
    const [x, y] = [corner[0] + (node % columns), corner[1] + Math.floor(node / columns)];
    const position = [worldPlace(x, voxel), worldPlace(y, voxel), worldPlace(heights[node], voxel)];
    const vertex = builder.addVertex(position, [-slopeAt(node, 1), -slopeAt(node, columns), 1]);
    describe(node, builder);
    if (x % BRICK === 0 || y % BRICK === 0) {
      const [brickX, brickY] = [Math.floor(x / BRICK), Math.floor(y / BRICK)];
      builder.share(
        vertex,
        [brickX, brickY, 0, 16 * (BRICK * (x - BRICK * brickX) + y - BRICK * brickY) + fan],
        cubesInFan(fan),
      );
    }
    return vertex;
  }

  function vertexOf(square: number, own: number): number {
    const node = square + ring[own];
    let whole = 0;
    for (let at = 0; at < 4; at++) if (isWhole(node - ring[at])) whole |= 1 << at;
    const fan = fanOf(whole, own);
    const slot = 2 * node + (fan === whole ? 0 : own >> 1);
    if (vertices[slot] < 0) vertices[slot] = addVertex(node, fan);
    builder.use(vertices[slot]);
    return vertices[slot];
  }

  for (const [x, y] of bricksOf(part)) {
    const start = (y * BRICK - corner[1]) * columns + x * BRICK - corner[0];
    for (let at = 0; at < BRICK * BRICK; at++) {
      const square = start + Math.floor(at / BRICK) * columns + (at % BRICK);
      if (!isWhole(square)) continue;
      // The more level diagonal follows a ridge or a bank.
      const first = Number(
        Math.abs(heights[square] - heights[square + columns + 1]) >
          Math.abs(heights[square + 1] - heights[square + columns]),
      );
      const [a, b] = [vertexOf(square, first), vertexOf(square, first + 1)];
      const [c, d] = [vertexOf(square, first + 2), vertexOf(square, (first + 3) % 4)];
      builder.addTriangle(a, b, c);
      builder.addTriangle(a, c, d);
    }
  }
  return builder.finish(voxel);
}
