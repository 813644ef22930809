// A first look at a survey: its outline, and coarse heights for the gaps that are wider than a square can see across.

import { type Area, hullOf, intersectionOf, type Region } from '../../core/region.js';
import { release } from '../../core/release.js';
import { inOrder } from '../../engine/in-order.js';
import type { Job } from '../../engine/job.js';
import { blockTask, type Task } from '../../engine/task.js';
import { convexHull } from '../../math/convex.js';
import type { Corner, Ring } from '../../math/rings.js';
import { type BlockRef, LARGEST_BLOCK, peekBlock, readsOfBlocks } from '../../store/block.js';
import type { BlockIndex } from '../../store/block-index.js';
import { TILE_SIDE, type TilePlace } from '../raster/raster.js';
import { fillGaps } from './gaps.js';
import { areaOfGrid, blocksUnder, type Grid, gridOver, grown, heightsOf } from './grid.js';
import { LEAST_POINTS } from './pixel-samples.js';
import { BLOCKS_IN_TASK } from './spacing.js';
import { areaOfSquare, forEachSquare, inRuns } from './squares.js';
import { type Gauge, topSurface } from './top-surface.js';

/** It goes along with each task, so it is no larger than a square. */
const MOST_CELLS = TILE_SIDE;
/** In pixels. Finer cells would add nothing to what a square's margin shows. */
const LEAST_CELL = 4;

export interface Overview {
  /** A cell's side in pixels. The grid counts in cells. */
  cell: number;
  grid: Grid;
  /** Without gaps. */
  heights: Float64Array;
}

interface Glimpse {
  /** In cells. */
  grid: Grid;
  /** For each cell: its pixels that have points, and the sums of their x and y in the cell, and of their z. */
  sums: Float64Array;
  hull: Ring;
}

type Window = { grid: Grid; blocks: BlockRef[] };

export const COUNT_SQUARES = blockTask<{ blocks: BlockRef[]; pixel: number }, [key: string, points: number][]>(
  'countSquares',
  async ({ blocks, pixel }) => {
    const [counts, space] = [new Map<string, number>(), new Uint8Array(LARGEST_BLOCK)];
    for (const block of blocks) {
      const { position } = (await peekBlock(block, space)).columns;
      const stripAt = (at: number): number => Math.floor(position[at] / pixel / TILE_SIDE);
      for (let at = 0, first = 0; at < position.length; at += 3) {
        if (stripAt(at + 3) === stripAt(at) && stripAt(at + 4) === stripAt(at + 1)) continue;
        const key = `${stripAt(at)},${stripAt(at + 1)}`;
        counts.set(key, (counts.get(key) ?? 0) + (at - first) / 3 + 1);
        first = at + 3;
      }
    }
    return [...counts];
  },
);

function inCells(area: Area, cell: number): Grid {
  return gridOver(area.map((side) => side / cell) as Area);
}

async function glimpseOf({ grid: own, blocks }: Window, gauge: Gauge, cell: number): Promise<Glimpse> {
  const padded = grown(own, 1);
  const { west, south, width, height } = padded;
  const isOwn = (column: number, row: number): boolean =>
    column > 0 && row > 0 && column < width - 1 && row < height - 1;
  // The first and last point of each row and column. A tie falls by the other coordinate, and not by the order.
  const ends: Corner[] = [];
  function offer(slot: number, axis: number, sign: number, x: number, y: number): void {
    const end = ends[slot];
    if (!end || sign * (axis ? y - end[1] || x - end[0] : x - end[0] || y - end[1]) > 0) ends[slot] = [x, y];
  }
  function onPoint(at: number, across: number, along: number): void {
    const column = at % width;
    const row = (at - column) / width;
    if (!isOwn(column, row)) return;
    const x = west + column + across;
    const y = south + row + along;
    offer(4 * row, 0, -1, x, y);
    offer(4 * row + 1, 0, 1, x, y);
    offer(4 * column + 2, 1, -1, x, y);
    offer(4 * column + 3, 1, 1, x, y);
  }
  const { x, y, z } = await topSurface(blocks, padded, gauge, { onPoint });
  const grid = inCells(areaOfGrid(own), cell);
  const sums = new Float64Array(4 * grid.width * grid.height);
  for (let at = 0; at < z.length; at++) {
    const column = at % width;
    const row = (at - column) / width;
    if (Number.isNaN(z[at]) || !isOwn(column, row)) continue;
    const across = Math.floor((west + column) / cell);
    const along = Math.floor((south + row) / cell);
    const to = 4 * ((along - grid.south) * grid.width + across - grid.west);
    sums[to]++;
    sums[to + 1] += (west + column + 0.5 + x[at]) / cell - across;
    sums[to + 2] += (south + row + 0.5 + y[at]) / cell - along;
    sums[to + 3] += z[at];
  }
  release(x, y, z);
  return { grid, sums, hull: convexHull(ends.filter(Boolean)) };
}

export const GLIMPSE_SQUARES: Task<{ windows: Window[]; gauge: Gauge; cell: number }, Glimpse[]> = {
  name: 'glimpseSquares',
  reads: ({ windows }) => readsOfBlocks(windows.flatMap(({ blocks }) => blocks)),
  async run({ windows, gauge, cell }) {
    const glimpses: Glimpse[] = [];
    for (const window of windows) glimpses.push(await glimpseOf(window, gauge, cell));
    return glimpses;
  },
};

/** The part of each square that has points, in rows from the south-west. */
async function occupiedAreas(job: Job, index: BlockIndex, pixel: number, region?: Region): Promise<Area[]> {
  const blocks = region ? blocksUnder(index, gridOver(hullOf(region.areas)), pixel) : index.refs;
  const counts = new Map<string, number>();
  const runs = inRuns(blocks, BLOCKS_IN_TASK);
  for await (const some of inOrder(job, runs, (run) => job.executor.run(COUNT_SQUARES, { blocks: run, pixel })))
    for (const [key, points] of some) counts.set(key, (counts.get(key) ?? 0) + points);
  const { min, max } = index.bounds;
  const extent: Area = [min[0] / pixel, min[1] / pixel, max[0] / pixel + 1, max[1] / pixel + 1];
  return [...counts]
    .flatMap(([key, points]) => (points < LEAST_POINTS ? [] : [key.split(',').map(Number) as TilePlace]))
    .sort((a, b) => a[1] - b[1] || a[0] - b[0])
    .map((place) => intersectionOf(areaOfSquare(place), extent))
    .flatMap((area) => (!region ? [area] : region.meets(area) ? [hullOf(region.partsOf(area))] : []));
}

/** The region is in whole pixels. Undefined if the points in it make no surface. */
export async function lookOver(
  job: Job,
  index: BlockIndex,
  gauge: Gauge,
  region?: Region,
): Promise<{ overview: Overview; hull: Ring } | undefined> {
  const areas = await occupiedAreas(job, index, gauge.pixel, region);
  if (areas.length === 0) return undefined;
  const whole = gridOver(hullOf(areas));
  const cell = Math.max(LEAST_CELL, Math.ceil(Math.max(whole.width, whole.height) / MOST_CELLS));
  const grid = inCells(areaOfGrid(whole), cell);
  const [counts, x, y, z] = [0, 1, 2, 3].map(() => new Float64Array(grid.width * grid.height));
  let [hull, done]: [Ring, number] = [[], 0];
  const glimpses = forEachSquare(job, areas.map(gridOver), (grids) => {
    const windows = grids.map((own) => ({ grid: own, blocks: blocksUnder(index, grown(own, 1), gauge.pixel) }));
    return job.executor.run(GLIMPSE_SQUARES, { windows, gauge, cell });
  });
  const points = index.segments.reduce((sum, segment) => sum + segment.points, 0);
  for await (const { grid: part, sums, hull: more } of glimpses) {
    hull = convexHull([...hull, ...more]);
    for (let at = 0; at < sums.length / 4; at++) {
      const row = part.south + Math.floor(at / part.width) - grid.south;
      const to = row * grid.width + part.west + (at % part.width) - grid.west;
      for (const [which, totals] of [counts, x, y, z].entries()) totals[to] += sums[4 * at + which];
    }
    const fraction = ++done / areas.length;
    job.progress({ stage: 'survey', count: Math.round(fraction * points), fraction });
  }
  if (hull.length < 3) return undefined;
  for (const [at, count] of counts.entries())
    [x[at], y[at], z[at]] = [x[at] / count - 0.5, y[at] / count - 0.5, z[at] / count];
  return { overview: { cell, grid, heights: fillGaps(heightsOf({ grid, x, y, z }), grid.width) }, hull };
}
