// The squares that volumes are measured in. They are fixed on the map and summed in order, so no figure depends on the tasks.

import { addToList } from '../../core/lists.js';
import { type Area, hullOf } from '../../core/region.js';
import { inOrder } from '../../engine/in-order.js';
import type { Job } from '../../engine/job.js';
import { ringBetween } from '../../math/convex.js';
import { boxOfCorners, type Ring } from '../../math/rings.js';
import { TILE_SIDE, type TilePlace } from '../raster/raster.js';

/** A task has up to this many squares, which outweighs the cost of sending it. */
const MOST_IN_TASK = 2;

/** What lies in one square of the polygon with that number. */
export interface Piece {
  polygon: number;
  rings: Ring[];
}

export function areaOfSquare([column, row]: TilePlace): Area {
  return [column, row, column + 1, row + 1].map((side) => side * TILE_SIDE) as Area;
}

function stripsBetween(least: number, most: number): number[] {
  const first = Math.floor(least / TILE_SIDE);
  return Array.from({ length: Math.max(0, Math.ceil(most / TILE_SIDE) - first) }, (_, at) => first + at);
}

function inStrip(rings: Ring[], axis: number, strip: number): Ring[] {
  return rings
    .map((ring) => ringBetween(ring, axis, strip * TILE_SIDE, (strip + 1) * TILE_SIDE))
    .filter((ring) => ring.length >= 3);
}

/** The squares that the polygons meet, in rows from the south-west. */
export function* squaresOf(polygons: Ring[][]): Generator<{ place: TilePlace; pieces: Piece[] }> {
  const boxes = polygons.map((rings) => boxOfCorners(rings.flat()));
  const [, front, , back] = hullOf(boxes);
  for (const row of stripsBetween(front, back)) {
    const columns = new Map<number, Piece[]>();
    for (const [polygon, whole] of polygons.entries()) {
      if (boxes[polygon][1] > (row + 1) * TILE_SIDE || boxes[polygon][3] < row * TILE_SIDE) continue;
      const strip = inStrip(whole, 1, row);
      const [left, , right] = boxOfCorners(strip.flat());
      for (const column of stripsBetween(left, right)) {
        const rings = inStrip(strip, 0, column);
        if (rings.length > 0) addToList(columns, column, { polygon, rings });
      }
    }
    for (const [column, pieces] of [...columns].sort((a, b) => a[0] - b[0])) yield { place: [column, row], pieces };
  }
}

export function* inRuns<Item>(items: Iterable<Item>, length: number): Generator<Item[]> {
  let run: Item[] = [];
  for (const item of items) {
    if (run.push(item) < length) continue;
    yield run;
    run = [];
  }
  if (run.length > 0) yield run;
}

/** Gives each task the squares of one tile. */
export async function* forEachSquare<Square, Result>(
  job: Job,
  squares: Iterable<Square>,
  work: (squares: Square[]) => Promise<Result[]>,
): AsyncGenerator<Result> {
  const length = Math.max(1, Math.min(MOST_IN_TASK, Math.floor((job.options.tile ?? Infinity) / TILE_SIDE)));
  for await (const results of inOrder(job, inRuns(squares, length), work)) yield* results;
}
