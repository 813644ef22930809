// The stages that turn stored points into the centres that are meshed: refining, walls, selection and filling.

import type { Tile } from '../core/lattice.js';
import { counted } from '../core/wording.js';
import { fillLevels } from '../methods/hrbf/fill-tile.js';
import { fieldReach, grownMargin } from '../methods/hrbf/reach.js';
import { coverMargin } from '../prepare/cover.js';
import { WALL_MARGIN } from '../prepare/walls/walls.js';
import type { BlockRef } from '../store/block.js';
import { BlockIndex } from '../store/block-index.js';
import type { Segment } from '../store/segment.js';
import type { Job } from './job.js';
import type { Prepared } from './prepare.js';
import { centresIn, refinePoints } from './refine.js';
import type { Destination } from './tasks.js';
import { forEachTile, type Points, type TileWork } from './tiles.js';

/** What a centre costs a worker as an object, garbage included. */
const BYTES_PER_CENTRE = 700;
/** The paper's tolerance, as a share of the diagonal. On a large scan half a voxel is less, and is used. */
const COVER_TOLERANCE = 5e-4;

type Task = (tile: Tile, blocks: BlockRef[], destination: Destination) => Promise<{ segment?: Segment } | undefined>;

async function segmentsOf(
  job: Job,
  points: Points,
  work: Omit<TileWork<unknown>, 'run'>,
  task: Task,
): Promise<Segment[]> {
  const segments: Segment[] = [];
  const tiles = forEachTile(job, points, {
    ...work,
    run: (tile, blocks, expected) => job.withPlace(expected, (destination) => task(tile, blocks, destination)),
  });
  for await (const { segment } of tiles) if (segment) segments.push(segment);
  return segments;
}

export async function deriveCentres(job: Job, prepared: Prepared): Promise<Points> {
  const { walls, centers, fill } = job.options;
  const { settings, orientation, paint } = prepared;
  const { voxel } = settings;
  const mostCentres = job.budget.workerBytes / BYTES_PER_CENTRE;
  let { points } = prepared;

  if (orientation || settings.smooth > 0 || walls || centers === 'cover')
    points = await refinePoints(job, points, prepared, false);
  if (walls) {
    const work = { stage: 'walls', voxel, margin: WALL_MARGIN, reach: WALL_MARGIN.plan, mostCentres } as const;
    const segments = await segmentsOf(job, points, work, (tile, blocks, to) =>
      job.pool.run('wallTile', { tile, blocks, voxel, mostCentres, ...to }),
    );
    points = centresIn(segments, points, voxel);
  }
  if (centers === 'cover') {
    const { min, max } = points.index.bounds;
    const tolerance = Math.min(
      0.5,
      (COVER_TOLERANCE * Math.hypot(...max.map((high, axis) => high - min[axis]))) / voxel,
    );
    const common = { voxel, mostCentres, tolerance, support: settings.support / voxel };
    const work = { stage: 'cover', voxel, margin: coverMargin(common.support), mostCentres } as const;
    points = centresIn(
      await segmentsOf(job, points, work, (tile, blocks, to) =>
        job.pool.run('coverTile', { tile, blocks, ...common, ...to }),
      ),
      points,
      voxel,
    );
    job.notice(`The cover has ${counted(points.count, 'centre')}.`);
  }
  for (const level of fill ? fillLevels(settings, fill) : []) {
    const work = { stage: 'fill', voxel: level.voxel, margin: grownMargin(level), reach: fieldReach(level) } as const;
    const added = await segmentsOf(job, points, work, (tile, blocks, to) =>
      job.pool.run('fillTile', { tile, blocks, paint, settings: level, ...to }),
    );
    const count = added.reduce((sum, segment) => sum + segment.points, points.count);
    points = { ...points, count, index: new BlockIndex([...points.index.segments, ...added]) };
  }
  return points;
}
