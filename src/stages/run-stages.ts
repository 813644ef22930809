// Runs the stages in turn, and follows their margins for a project that needs only a part of the result.

import type { Recipe } from '../core/recipe.js';
import { type Area, areaOfTile, Region, tileOver, widened } from '../core/region.js';
import type { Job } from '../engine/job.js';
import type { Points, TilePass } from '../engine/tiles.js';
import { meshMargin } from '../field/reach.js';
import type { Segment } from '../store/segment.js';
import { STAGES } from './index.js';
import type { Pass, Scope } from './stage.js';

type Reach = Pick<TilePass, 'voxel' | 'margin'>;

function passesOf(recipe: Recipe): Pass[] {
  return STAGES.flatMap((stage) => stage.passes(recipe));
}

/** Of every pass in turn, and last of meshing. */
export function marginsOf(recipe: Recipe): Reach[] {
  const passes = passesOf(recipe);
  // A pass also depends on centres that the one before has moved into its margin.
  return [...passes, { voxel: recipe.settings.voxel, margin: meshMargin(recipe.settings) }].map(
    ({ voxel, margin }, at) => ({
      voxel,
      margin: { ...margin, plan: margin.plan + (passes[at - 1]?.drift ?? 0) / voxel },
    }),
  );
}

/** Where the results of these passes can change, if the points in the area do. */
export function invalidatedBy(area: Area, reaches: Reach[]): Area {
  return reaches.reduce(
    (invalid, { voxel, margin }) => areaOfTile(tileOver(widened(invalid, margin.plan * voxel), voxel), voxel),
    area,
  );
}

/** Where the points lie that the results of these passes in the region depend on. */
export function neededFor({ areas }: Region, reaches: Reach[]): Region {
  const widen = (needed: Area, { voxel, margin }: Reach): Area =>
    widened(areaOfTile(tileOver(needed, voxel), voxel), margin.plan * voxel);
  return new Region(areas.map((area) => reaches.reduceRight(widen, area)));
}

/** The segments of `made` that are not also those of `others`. */
export function ownSegments(made: Points, ...others: Points[]): Segment[] {
  const shared = new Set(others.flatMap(({ index }) => index.segments));
  return made.index.segments.filter((segment) => !shared.has(segment));
}

/** With a region, the centres are good for meshing only that. */
export async function runStages(job: Job, points: Points, recipe: Recipe, scope: Scope = {}): Promise<Points> {
  let centres = points;
  for (const [at, pass] of passesOf(recipe).entries()) {
    const region = scope.region && neededFor(scope.region, marginsOf(recipe).slice(at + 1));
    const next = await pass.run(job, centres, { ...pass, ...scope, region });
    await job.discard(ownSegments(centres, points, next));
    centres = next;
  }
  return centres;
}
