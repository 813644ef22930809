// Estimates and orients normals tile by tile, into a store of oriented centres.

import type { Bounds, Vector } from '../core/bounds.js';
import type { Margin } from '../core/lattice.js';
import type { Region } from '../core/region.js';
import { refineMargin } from '../methods/hrbf/reach.js';
import type { RefinedTile } from '../methods/hrbf/refine-tile.js';
import type { Orientation } from '../prepare/choose-orientation.js';
import { solveFlips, type TileGraph } from '../prepare/patch-graph.js';
import type { Recipe } from '../prepare/recipe.js';
import { BlockIndex } from '../store/block-index.js';
import type { Segment } from '../store/segment.js';
import type { Job } from './job.js';
import { forEachTile, type Points } from './tiles.js';

/** Confines the stages to a part of a project. */
export interface Scope {
  region?: Region;
  /** The whole scan's answer, for the patches of some tiles. */
  flipsFor?(graphs: TileGraph[]): Uint8Array[];
}

/** The points that a stage made of `before`. */
export function centresIn(segments: Segment[], before: Points, voxel: number): Points {
  return {
    index: new BlockIndex(segments),
    count: segments.reduce((sum, segment) => sum + segment.points, 0),
    spacing: Math.max(before.spacing, 0.8 * voxel),
    standFor: before.standFor,
  };
}

const AS_GIVEN: Orientation = { orient: 'given', fallback: 'up', usesSensors: false, distrustsGiven: false };

export function propagates({ orientation }: Recipe): boolean {
  return orientation?.fallback === 'propagate';
}

export function marginOfRefining(recipe: Recipe): Margin {
  return refineMargin(recipe.settings, propagates(recipe));
}

/** `origin` is a place near the points. */
export function refineTiles(
  job: Job,
  points: Points,
  recipe: Recipe,
  { keepsAll = false, origin, region }: { keepsAll?: boolean; origin: Vector; region?: Region },
): AsyncGenerator<RefinedTile> {
  const { settings, orientation = AS_GIVEN, paint } = recipe;
  return forEachTile(job, points, {
    stage: 'orient',
    voxel: settings.voxel,
    margin: marginOfRefining(recipe),
    region,
    run: (tile, blocks, expected) =>
      job.withPlace(expected, (destination) =>
        job.pool.run('refineTile', { tile, blocks, settings, orientation, paint, keepsAll, origin, ...destination }),
      ),
  });
}

export function originNear(bounds: Bounds): Vector {
  return bounds.min.map((low, axis) => Math.max(low, Math.min(0, bounds.max[axis]))) as Vector;
}

export async function refinePoints(
  job: Job,
  points: Points,
  recipe: Recipe,
  { region, flipsFor = solveFlips, keepsAll }: Scope & { keepsAll?: boolean },
): Promise<Points> {
  const segments: (Segment | undefined)[] = [];
  const graphs: TileGraph[] = [];
  for await (const { segment, graph } of refineTiles(job, points, recipe, {
    keepsAll,
    origin: originNear(points.index.bounds),
    region,
  })) {
    segments.push(segment);
    if (graph) graphs.push(graph);
  }
  const flips = flipsFor(graphs);
  const stored = segments.flatMap((segment, tile) => (segment ? { ...segment, flips: flips[tile] } : []));
  return centresIn(stored, points, recipe.settings.voxel);
}
