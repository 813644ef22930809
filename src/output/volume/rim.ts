// The height of the ground at stations along an outline.

import { widened } from '../../core/region.js';
import type { Job } from '../../engine/job.js';
import type { Task } from '../../engine/task.js';
import { insideTest } from '../../ingest/clip.js';
import { PlaneFit } from '../../math/plane-fit.js';
import { type Corner, distanceBetween, edgesOf, partWay, type Ring } from '../../math/rings.js';
import { type BlockRef, readsOfBlocks } from '../../store/block.js';
import type { BlockIndex } from '../../store/block-index.js';
import { blocksUnder, type Grid, gridOver, SLOPE_DAMPING } from './grid.js';
import { type Gauge, PIXEL_IN_SPACINGS, topSurface } from './top-surface.js';

/** The most keep the base's system small, and the least give a small outline its shape. */
const STATIONS = { least: 16, most: 256 };
/** In pixels. Closer stations would only repeat each other. */
const LEAST_STEP = 2;
/** In pixels: the ground within the first of these that is enough gives a station its height. */
const RADII = [4, 8];
/** Twice what a plane needs, and placed so that the station's height is as sure as one pixel's. */
const ENOUGH = { pixels: 6, leverage: 1 };

export interface Rim {
  stations: Corner[];
  /** NaN where the ground was not seen. */
  heights: number[];
  /** Between stations, along the outline. */
  step: number;
}

interface RimInput {
  stations: { place: Corner; blocks: BlockRef[] }[];
  gauge: Gauge;
  /** Set if there may be ground outside the outline. */
  ring?: Ring;
}

function gridRound([x, y]: Corner, radius: number): Grid {
  return gridOver(widened([x, y, x, y], radius + 1));
}

async function heightAt(
  { place, blocks }: RimInput['stations'][number],
  gauge: Gauge,
  radius: number,
  keeps?: (x: number, y: number) => boolean,
): Promise<number | undefined> {
  const { grid, x, y, z } = await topSurface(blocks, gridRound(place, radius), gauge, { keeps });
  const plane = new PlaneFit();
  for (let at = 0; at < z.length; at++) {
    const across = grid.west + (at % grid.width) + 0.5 + x[at] - place[0];
    const along = grid.south + Math.floor(at / grid.width) + 0.5 + y[at] - place[1];
    if (across ** 2 + along ** 2 <= radius ** 2) plane.add(across, along, z[at]);
  }
  return plane.count >= ENOUGH.pixels && plane.solve(SLOPE_DAMPING).leverage <= ENOUGH.leverage
    ? plane.height
    : undefined;
}

export const LEVEL_RIM: Task<RimInput, number[]> = {
  name: 'levelRim',
  reads: ({ stations }) => readsOfBlocks(stations.flatMap(({ blocks }) => blocks)),
  async run({ stations, gauge, ring }) {
    const isInside = ring && insideTest([[ring]]);
    const heights: number[] = [];
    for (const station of stations) {
      // The foot of the heap would lift an outline that is drawn tightly, so the ground outside comes first.
      let height = isInside && (await heightAt(station, gauge, RADII[0], (x, y) => !isInside(x, y)));
      for (const radius of RADII) height ??= await heightAt(station, gauge, radius);
      heights.push(height ?? Number.NaN);
    }
    return heights;
  },
};

function stationsAlong(ring: Ring): Omit<Rim, 'heights'> {
  const edges = edgesOf(ring);
  const perimeter = edges.reduce((sum, [from, to]) => sum + distanceBetween(from, to), 0);
  const count = Math.max(STATIONS.least, Math.min(STATIONS.most, Math.floor(perimeter / LEAST_STEP)));
  const step = perimeter / count;
  const stations: Corner[] = [];
  let ahead = step / 2;
  for (const [from, to] of edges) {
    const length = distanceBetween(from, to);
    for (; ahead < length; ahead += step) stations.push(partWay(from, to, ahead / length));
    ahead -= length;
  }
  return { stations, step };
}

/** `isDrawn` is false for the scan's own outline, which has nothing outside it. */
export async function rimOf(job: Job, index: BlockIndex, given: Gauge, outline: Ring, isDrawn: boolean): Promise<Rim> {
  // With the coarse pixels that a user may choose, a station's ground would reach up the heap.
  const gauge = { ...given, pixel: PIXEL_IN_SPACINGS * given.spacing };
  const scale = given.pixel / gauge.pixel;
  const ring = outline.map(([x, y]): Corner => [x * scale, y * scale]);
  const { stations: places, step } = stationsAlong(ring);
  const stations = places.map((place) => ({
    place,
    blocks: blocksUnder(index, gridRound(place, Math.max(...RADII)), gauge.pixel),
  }));
  const heights = await job.executor.run(LEVEL_RIM, { stations, gauge, ring: isDrawn ? ring : undefined });
  return { stations: places.map(([x, y]) => [x / scale, y / scale]), heights, step: step / scale };
}
