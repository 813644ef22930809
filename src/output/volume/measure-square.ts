// The task that sums what lies between a survey and its base, within the pieces of the outline in one square.

import { release } from '../../core/release.js';
import type { Task } from '../../engine/task.js';
import { type BlockRef, readsOfBlocks } from '../../store/block.js';
import { emptyTile, TILE_SIDE, type TilePlace } from '../raster/raster.js';
import { fillGaps } from './gaps.js';
import { type Grid, grown, heightsOf, interpolated } from './grid.js';
import type { Overview } from './overview.js';
import { SHARE_SLACK, sharesWithin } from './shares.js';
import type { Piece } from './squares.js';
import { type Toe, toeHeights } from './toe.js';
import { type Gauge, topSurface } from './top-surface.js';

/** In pixels: how far beyond itself a square looks for the other side of a gap. */
export const MARGIN = 16;

export interface Square {
  place: TilePlace;
  /** The part of it that the pieces need. */
  grid: Grid;
  pieces: (Piece & { grid: Grid; toe?: Toe })[];
  /** For each survey. */
  blocks: BlockRef[][];
}

interface MeasureInput {
  squares: Square[];
  /** The second, if there is one, is the base. */
  surveys: { gauge: Gauge; overview: Overview }[];
  /** The base of pieces that have no other. */
  level: number;
  wantsChange: boolean;
}

/** Areas are in pixels, and volumes in pixels times heights. */
export interface Sums {
  above: number;
  below: number;
  area: number;
  unseenArea: number;
}

interface Measured {
  place: TilePlace;
  pieces: (Sums & { polygon: number; isTangled: boolean })[];
  /** In pixels: what more than one polygon covers. */
  overlap: number;
  change?: Float32Array;
}

interface Surface {
  heights: Float64Array;
  isSeen: Uint8Array;
}

async function surfaceIn(
  grid: Grid,
  blocks: BlockRef[],
  { gauge, overview }: MeasureInput['surveys'][number],
): Promise<Surface> {
  const means = await topSurface(blocks, grid, gauge);
  const heights = heightsOf(means);
  release(means.x, means.y, means.z);
  const isSeen = new Uint8Array(heights.length).map((_, at) => Number(!Number.isNaN(heights[at])));
  const { cell, grid: coarse } = overview;
  for (let row = 0, at = 0; row < grid.height; row++) {
    for (let column = 0; column < grid.width; column++, at++) {
      if (isSeen[at] || (row > 0 && column > 0 && row < grid.height - 1 && column < grid.width - 1)) continue;
      const x = (grid.west + column + 0.5) / cell - coarse.west - 0.5;
      const y = (grid.south + row + 0.5) / cell - coarse.south - 0.5;
      heights[at] = interpolated(overview.heights, coarse.width, x, y);
    }
  }
  return { heights: fillGaps(heights, grid.width), isSeen };
}

async function measureSquare(square: Square, { surveys, level, wantsChange }: MeasureInput): Promise<Measured> {
  const { place } = square;
  const padded = grown(square.grid, MARGIN);
  const top = await surfaceIn(padded, square.blocks[0], surveys[0]);
  const earlier = surveys[1] && (await surfaceIn(padded, square.blocks[1], surveys[1]));
  const [covered, rises] = [new Float64Array(TILE_SIDE ** 2), new Float64Array(TILE_SIDE ** 2)];
  const pieces = square.pieces.map(({ polygon, rings, grid, toe }) => {
    const sums = { polygon, above: 0, below: 0, area: 0, unseenArea: 0, isTangled: false };
    const shares = sharesWithin(rings, grid);
    const base = toe && toeHeights(toe, grid);
    for (let at = 0; at < shares.length; at++) {
      const share = shares[at];
      sums.isTangled ||= share < -SHARE_SLACK || share > 1 + SHARE_SLACK;
      if (share < SHARE_SLACK) continue;
      const x = grid.west + (at % grid.width);
      const y = grid.south + Math.floor(at / grid.width);
      const from = (y - padded.south) * padded.width + x - padded.west;
      const rise = top.heights[from] - (base?.[at] ?? earlier?.heights[from] ?? level);
      if (rise > 0) sums.above += share * rise;
      else sums.below -= share * rise;
      sums.area += share;
      if (!top.isSeen[from] || earlier?.isSeen[from] === 0) sums.unseenArea += share;
      const to = (y - place[1] * TILE_SIDE) * TILE_SIDE + x - place[0] * TILE_SIDE;
      covered[to] += share;
      rises[to] += share * rise;
    }
    return sums;
  });
  const overlap = covered.reduce((sum, share) => sum + (share > 1 + SHARE_SLACK ? share - 1 : 0), 0);
  // The pixels that are mostly inside have about the outline's area between them.
  const change = wantsChange
    ? emptyTile().map((none, at) => (covered[at] >= 0.5 ? rises[at] / covered[at] : none))
    : undefined;
  release(covered, rises, top.heights);
  return { place, pieces, overlap, change };
}

export const MEASURE_SQUARES: Task<MeasureInput, Measured[]> = {
  name: 'measureSquares',
  reads: ({ squares }) => readsOfBlocks(squares.flatMap(({ blocks }) => blocks.flat())),
  async run(input) {
    const measured: Measured[] = [];
    for (const square of input.squares) measured.push(await measureSquare(square, input));
    return measured;
  },
};
