// Runs a method's passes in turn, over all points or as far as a region needs them.

import type { Recipe } from '../core/recipe.js';
import type { Region } from '../core/region.js';
import type { Places } from '../core/trait-map.js';
import type { Kept } from '../engine/cell-summary.js';
import type { Job } from '../engine/job.js';
import type { Points } from '../engine/tiles.js';
import { CENSUS_SUMMARY, keptMap } from '../levels/summary.js';
import { tiledMethodOf } from '../methods/index.js';
import type { MeshPass, TiledMethod } from '../methods/method.js';
import { keptTraits, PROBES_SUMMARY } from '../places/summary.js';
import type { Pass } from '../stages/stage.js';
import type { Segment } from '../store/segment.js';
import { neededFor, type Reach } from './margins.js';

/** All the work from stored points to patches. */
export interface Route extends Places {
  recipe: Recipe;
  method: TiledMethod;
  passes: Pass[];
  meshPass: MeshPass;
  /** Of every pass in turn, and last of meshing. */
  reaches: Reach[];
}

/** The points of a run or of a project. */
export interface PointSupply {
  spacing: number;
  /** At least all in the region. */
  pointsIn(region?: Region): Promise<Points>;
  /** In a project. */
  kept?(name: string): Kept;
}

export async function routeOf(recipe: Recipe, places: Places = {}): Promise<Route> {
  const method = await tiledMethodOf(recipe);
  const [passes, meshPass] = [method.passes(recipe, places), method.meshPass(recipe, places)];
  // A pass also depends on centres that the one before has moved into its margin.
  const reaches = [...passes, { ...meshPass, margin: meshPass.dependsOn ?? meshPass.margin }].map((pass, at) => ({
    ...pass,
    margin: { ...pass.margin, plan: pass.margin.plan + (passes[at - 1]?.drift ?? 0) / pass.voxel },
  }));
  return { recipe, method, ...places, passes, meshPass, reaches };
}

/** That of a project whose summaries are up to date. */
export async function keptRoute(recipe: Recipe, { kept }: Required<PointSupply>): Promise<Route> {
  const map = await keptMap(kept(CENSUS_SUMMARY), recipe);
  return routeOf(recipe, { map, traits: await keptTraits(kept(PROBES_SUMMARY), recipe) });
}

/** The segments of `made` that share no blob with `other`. */
export function ownSegments(made: Points, other: Points): Segment[] {
  const shared = new Set(other.index.segments.map(({ blob }) => blob));
  return made.index.segments.filter(({ blob }) => !shared.has(blob));
}

/**
 * The result of the first `count` passes, which with a region is good only there. The caller discards the segments that
 * are its `own`.
 */
export async function runPasses(
  job: Job,
  route: Route,
  supply: PointSupply,
  region?: Region,
  count: number = route.passes.length,
): Promise<{ points: Points; own: Segment[] }> {
  if (count === 0) return { points: await supply.pointsIn(region), own: [] };
  const pass = route.passes[count - 1];
  const kept = pass.summary && supply.kept?.(pass.summary.name);
  const recalled = kept && region && (await pass.summary?.recall?.(job, kept, region, supply.spacing));
  if (recalled) return { points: recalled, own: recalled.index.segments };
  const input = await runPasses(job, route, supply, region && neededFor(region, [route.reaches[count - 1]]), count - 1);
  const points = await pass.run(job, input.points, { ...pass, region }, kept);
  const lasting = new Set(points.index.segments.map(({ blob }) => blob));
  await job.discard(input.own.filter(({ blob }) => !lasting.has(blob)));
  return {
    points,
    own: [...input.own.filter(({ blob }) => lasting.has(blob)), ...ownSegments(points, input.points)],
  };
}
