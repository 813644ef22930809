// Runs the stages in turn, and follows their margins for a project that needs only a part of the result.

import { LEAF } from '../core/kernel-constants.js';
import { scaleOf } from '../core/lattice.js';
import type { LevelMap } from '../core/level-map.js';
import type { Recipe } from '../core/recipe.js';
import { type Area, areaOfTile, hullOf, Region, tileOver, widened } from '../core/region.js';
import type { Job } from '../engine/job.js';
import type { Points, TilePass } from '../engine/tiles.js';
import { meshMargin, seamMargin } from '../field/reach.js';
import type { Segment } from '../store/segment.js';
import { STAGES } from './index.js';
import type { Pass, Scope } from './stage.js';

export type Reach = Pick<TilePass, 'voxel' | 'margin' | 'map' | 'roles' | 'level'>;

function passesOf(recipe: Recipe, map?: LevelMap): Pass[] {
  return STAGES.flatMap((stage) => stage.passes(recipe, map));
}

/** Of every pass in turn, and last of meshing. */
export function marginsOf(recipe: Recipe, map?: LevelMap): Reach[] {
  const { settings } = recipe;
  const passes = passesOf(recipe, map);
  const meshing = { voxel: settings.voxel, margin: map ? seamMargin(settings) : meshMargin(settings), map };
  // A pass also depends on centres that the one before has moved into its margin.
  return [...passes, meshing].map((pass, at) => ({
    ...pass,
    margin: { ...pass.margin, plan: pass.margin.plan + (passes[at - 1]?.drift ?? 0) / pass.voxel },
  }));
}

/** The levels of a pass, each with its margin as a length, and the parts of an area where it has work. */
export function levelsOf({ voxel, margin, map, roles = LEAF, level: only }: Reach): {
  level: number;
  length: number;
  partsOf(area: Area): Area[];
}[] {
  return (only === undefined ? (map?.levels ?? [0]) : [only]).map((level) => {
    const region = map?.regionOf(level, roles);
    const partsOf = (area: Area): Area[] => (region === null ? [] : (region?.partsOf(area) ?? [area]));
    return { level, length: margin.plan * voxel * scaleOf(level), partsOf };
  });
}

function inWholeBricks(area: Area, voxel: number, level: number): Area {
  return areaOfTile(tileOver(area, voxel, level), voxel);
}

/** Where the results of these passes can change, if the points in the area do. */
export function invalidatedBy(area: Area, reaches: Reach[]): Area {
  const spread = (invalid: Area, reach: Reach): Area[] =>
    levelsOf(reach).flatMap(({ level, length, partsOf }) =>
      partsOf(widened(invalid, length)).map((part) => inWholeBricks(part, reach.voxel, level)),
    );
  return reaches.reduce((invalid, reach) => hullOf([invalid, ...spread(invalid, reach)]), area);
}

/** Where the points lie that the results of these passes in the region depend on. */
export function neededFor({ areas }: Region, reaches: Reach[]): Region {
  const spread = (needed: Area, reach: Reach): Area[] =>
    levelsOf(reach).flatMap(({ level, length, partsOf }) =>
      partsOf(needed).map((part) => widened(inWholeBricks(part, reach.voxel, level), length)),
    );
  return new Region(
    areas.map((area) => reaches.reduceRight((needed, reach) => hullOf([needed, ...spread(needed, reach)]), area)),
  );
}

/** The segments of `made` that are not also those of `others`. */
export function ownSegments(made: Points, ...others: Points[]): Segment[] {
  const shared = new Set(others.flatMap(({ index }) => index.segments));
  return made.index.segments.filter((segment) => !shared.has(segment));
}

/** With a region, the centres are good only there. */
export async function runStages(job: Job, points: Points, recipe: Recipe, scope: Scope = {}): Promise<Points> {
  let centres = points;
  for (const [at, pass] of passesOf(recipe, scope.map).entries()) {
    const region = scope.region && neededFor(scope.region, marginsOf(recipe, scope.map).slice(at + 1, -1));
    const next = await pass.run(job, centres, { ...pass, flipsFor: scope.flipsFor, region });
    await job.discard(ownSegments(centres, points, next));
    centres = next;
  }
  return centres;
}
