// A batch run: the region "everything", of points that no project keeps.

import { CELL_SIDE } from '../core/cells.js';
import { HermeshError } from '../core/errors.js';
import type { LevelMap } from '../core/level-map.js';
import type { Recipe } from '../core/recipe.js';
import type { Job } from '../engine/job.js';
import type { Points } from '../engine/tiles.js';
import { takeCensus } from '../levels/census.js';
import { chooseMap } from '../levels/choose-map.js';
import { censusByColumn, verticesOf } from '../levels/estimate.js';
import type { MeshSource, MeshSupply, MeshWants } from '../mesh/source.js';
import { adviceOn, methodFor, methodOf } from '../methods/index.js';
import { findTraits } from '../places/summary.js';
import { meshInfoOf, pointsOf, type Scan } from '../survey/scan.js';
import { MESH_TILE, meshRegion } from './mesh-region.js';
import type { PointSupply } from './passes.js';
import { ownSegments, routeOf } from './passes.js';

export function supplyOf(points: Points): PointSupply {
  return { spacing: points.spacing, pointsIn: async () => points };
}

async function levelsOf(
  job: Job,
  points: Points,
  { levels, settings }: Recipe,
): Promise<{ map?: LevelMap; expectedVertices?: number }> {
  const census = levels && (await takeCensus(job, points, settings.voxel, levels));
  const map = census && chooseMap(census, settings.voxel, levels);
  return map ? { map, expectedVertices: verticesOf(censusByColumn(census, settings.voxel, levels, map)) } : {};
}

async function meshInTiles(job: Job, scan: Scan, recipe: Recipe, wants: MeshWants): Promise<MeshSource> {
  const points = pointsOf(scan);
  const { map, expectedVertices } = await levelsOf(job, points, recipe);
  const { traits, places } = await findTraits(job, points, recipe, map);
  const route = await routeOf(recipe, { map, traits });
  const { followsEveryPoint, marksMadeUp, details } = route.method;

  async function start(): Promise<MeshSupply> {
    const { made, results } = await meshRegion(job, route, supplyOf(points), {
      side: wants.byCell ? CELL_SIDE : undefined,
      hasConfidence: wants.attributes.includes('confidence'),
      run: (input, options) => job.executor.run(MESH_TILE, input, options),
    });
    if (made.count === 0)
      throw new HermeshError('input', 'The points are too scattered to make a surface. Try a larger --support.');
    // The patches that wait in a spool can use their room on the disk.
    if (!wants.readsPoints) await job.discard(ownSegments(points, made));
    return {
      patches: results,
      isWhole: true,
      marksMadeUp,
      probes: followsEveryPoint ? scan.samples.map(({ place }) => place) : [],
      scanned: async () => ({ points, map }),
      details: details?.(recipe, made.count - points.count),
      advice: adviceOn(scan, recipe),
    };
  }

  const info = { ...meshInfoOf(scan, recipe), places };
  return {
    info: map && expectedVertices ? { ...info, top: map.top, levels: map.span, expectedVertices } : info,
    start,
  };
}

export async function meshScan(job: Job, scan: Scan, wants: MeshWants): Promise<MeshSource> {
  const { recipe, note } = await (await methodFor(job.options)).choose(job, scan);
  if (note) job.notice(note);
  const method = await methodOf(recipe);
  return 'meshWhole' in method ? method.meshWhole(job, scan, recipe, wants) : meshInTiles(job, scan, recipe, wants);
}
