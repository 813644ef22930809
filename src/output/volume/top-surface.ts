// The mean of the top surface's points in each pixel. Points stream past twice, so there may be any number.

import { release } from '../../core/release.js';
import { type BlockRef, LARGEST_BLOCK, peekBlock } from '../../store/block.js';
import type { Grid, Means } from './grid.js';
import { PixelSamples } from './pixel-samples.js';

/** The lengths that a survey is measured with. */
export interface Gauge {
  pixel: number;
  /** Between the survey's points. */
  spacing: number;
}

/** `x` and `y` go from 0 to 1 within the pixel, and `at` is its place in the grid. */
type PointVisitor = (at: number, x: number, y: number, z: number) => void;

interface Hooks {
  /** Which places count at all. */
  keeps?(x: number, y: number): boolean;
  /** Hears of each point of the top surface. */
  onPoint?: PointVisitor;
}

/** By default. A pixel then has about four points, and few have none. */
export const PIXEL_IN_SPACINGS = 2;
/** Of a pixel. Whole numbers of these add up alike in any order. */
const STEPS = 2 ** 16;
/** A rise of a pixel and this many spacings without a point is steeper than loose material stands, and more than noise. */
const GAP_IN_SPACINGS = 4;

async function visitPoints(
  blocks: BlockRef[],
  { west, south, width, height }: Grid,
  pixel: number,
  keeps: Hooks['keeps'],
  visit: PointVisitor,
): Promise<void> {
  const space = new Uint8Array(LARGEST_BLOCK);
  for (const block of blocks) {
    const { position } = (await peekBlock(block, space)).columns;
    for (let at = 0; at < position.length; at += 3) {
      const x = position[at] / pixel;
      const y = position[at + 1] / pixel;
      const column = Math.floor(x) - west;
      const row = Math.floor(y) - south;
      if (column < 0 || column >= width || row < 0 || row >= height || (keeps && !keeps(x, y))) continue;
      visit(row * width + column, x - Math.floor(x), y - Math.floor(y), position[at + 2]);
    }
  }
  release(space);
}

/** The grid's outermost pixels are judged without their neighbours beyond it. */
export async function topSurface(
  blocks: BlockRef[],
  grid: Grid,
  { pixel, spacing }: Gauge,
  { keeps, onPoint }: Hooks = {},
): Promise<Means> {
  const samples = new PixelSamples(grid);
  await visitPoints(blocks, grid, pixel, keeps, (at, x, y, z) => samples.add(at, x, y, z));
  const limits = samples.limits(pixel + GAP_IN_SPACINGS * spacing);
  release(...samples.arrays);

  const [counts, x, y, z] = [0, 1, 2, 3].map(() => new Float64Array(grid.width * grid.height));
  await visitPoints(blocks, grid, pixel, keeps, (at, across, along, height) => {
    if (!(height >= limits[2 * at] && height <= limits[2 * at + 1])) return;
    counts[at]++;
    x[at] += Math.round(across * STEPS);
    y[at] += Math.round(along * STEPS);
    z[at] += Math.round((height / pixel) * STEPS) - Math.round((limits[2 * at] / pixel) * STEPS);
    onPoint?.(at, across, along, height);
  });
  for (let at = 0; at < counts.length; at++) {
    x[at] = x[at] / counts[at] / STEPS - 0.5;
    y[at] = y[at] / counts[at] / STEPS - 0.5;
    z[at] = ((Math.round((limits[2 * at] / pixel) * STEPS) + z[at] / counts[at]) / STEPS) * pixel;
  }
  release(counts, limits);
  return { grid, x, y, z };
}
