// `--report`: how well the mesh fits the points.

import { worldBox } from '../core/lattice.js';
import type { Settings } from '../core/settings.js';
import { rounded } from '../core/wording.js';
import { addScaled } from '../math/dense.js';
import { BINS, distanceOfBin } from '../mesh/distance-bins.js';
import type { Fragments } from '../mesh/fragments.js';
import { grownMargin } from '../methods/hrbf/reach.js';
import type { Recipe } from '../prepare/recipe.js';
import type { Job } from './job.js';
import { forEachTile, type Points } from './tiles.js';

/** Lengths and areas are in the mesh's units. */
export interface Report {
  points: number;
  /** Of the distances from the covered points to the mesh. */
  rms: number;
  p95: number;
  /** The share of the points that lie within one support of the mesh. */
  coverage: number;
  area: number;
  fragmentsDropped: number;
  areaDropped: number;
}

/** What a centre costs a worker while its triangles are indexed. */
const BYTES_PER_CENTRE = 500;

export async function measureFit(
  job: Job,
  { settings, walls }: Recipe,
  { points, centres }: { points: Points; centres: Points },
  fragments: Fragments,
): Promise<Report> {
  const { voxel } = settings;
  const { index } = centres;
  const tiles = forEachTile(job, points, {
    stage: 'report',
    voxel,
    margin: grownMargin(settings),
    mostCentres: job.budget.workerBytes / BYTES_PER_CENTRE,
    run(tile) {
      const blocks = index.refsIn(worldBox(tile, voxel, grownMargin(settings)));
      return job.pool.run('measureTile', {
        tile,
        settings,
        blocks,
        hasWalls: walls,
        pointBlocks: points.index.refsIn(worldBox(tile, voxel)),
      });
    },
  });
  const bins = new Float64Array(BINS);
  for await (const counts of tiles) addScaled(bins, 1, counts);
  return reportOf(bins, points.count, settings, fragments);
}

export function reportOf(
  bins: Float64Array,
  points: number,
  { voxel, support }: Settings,
  fragments: Fragments,
): Report {
  const covered = bins.reduce((sum, count) => sum + count);
  const squares = bins.reduce((sum, count, bin) => sum + count * distanceOfBin(bin, support) ** 2, 0);
  let below = 0;
  const p95Bin = bins.findIndex((count) => {
    below += count;
    return below >= 0.95 * covered;
  });
  const { area, dropped, droppedArea } = fragments;
  return {
    points,
    rms: rounded(Math.sqrt(squares / Math.max(1, covered)), 4),
    p95: rounded(distanceOfBin(p95Bin, support), 4),
    coverage: rounded(covered / points, 6),
    area: rounded((area - droppedArea) * voxel ** 2, 7),
    fragmentsDropped: dropped,
    areaDropped: rounded(droppedArea * voxel ** 2, 7),
  };
}
