// Estimates and orients normals tile by tile, into a store of oriented centres.

import { HermeshError } from '../core/errors.js';
import { refineMargin } from '../methods/hrbf/reach.js';
import type { Orientation } from '../prepare/choose-orientation.js';
import { solveFlips, type TileGraph } from '../prepare/patch-graph.js';
import { BlockIndex } from '../store/block-index.js';
import type { Segment } from '../store/segment.js';
import type { Job } from './job.js';
import type { Choices } from './prepare.js';
import { forEachTile, type Points } from './tiles.js';

/** The points that a stage made of `before`. */
export function centresIn(segments: Segment[], before: Points, voxel: number): Points {
  const count = segments.reduce((sum, segment) => sum + segment.points, 0);
  if (count === 0)
    throw new HermeshError('input', 'The points are too scattered to make a surface. Try a larger --support.');
  return {
    index: new BlockIndex(segments),
    count,
    spacing: Math.max(before.spacing, 0.8 * voxel),
    standFor: before.standFor,
  };
}

const AS_GIVEN: Orientation = { orient: 'given', fallback: 'up', usesSensors: false, distrustsGiven: false };

export async function refinePoints(
  job: Job,
  points: Points,
  { settings, orientation = AS_GIVEN, paint }: Choices,
  keepsAll: boolean,
): Promise<Points> {
  const { min, max } = points.index.bounds;
  const origin = min.map((low, axis) => Math.max(low, Math.min(0, max[axis]))) as typeof min;
  const tiles = forEachTile(job, points, {
    stage: 'orient',
    voxel: settings.voxel,
    margin: refineMargin(settings, orientation.fallback === 'propagate'),
    run: (tile, blocks, expected) =>
      job.withPlace(expected, (destination) =>
        job.pool.run('refineTile', { tile, blocks, settings, orientation, paint, keepsAll, origin, ...destination }),
      ),
  });
  const segments: (Segment | undefined)[] = [];
  const graphs: TileGraph[] = [];
  for await (const { segment, graph } of tiles) {
    segments.push(segment);
    if (graph) graphs.push(graph);
  }
  const flips = solveFlips(graphs);
  const stored = segments.flatMap((segment, tile) => (segment ? { ...segment, flips: flips[tile] } : []));
  return centresIn(stored, points, settings.voxel);
}
