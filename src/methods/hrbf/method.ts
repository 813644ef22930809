// The closed form: the stages, and then tiles in the pool.

import { HermeshError } from '../../core/errors.js';
import type { Job } from '../../engine/job.js';
import type { AnyTask } from '../../engine/task.js';
import { takeCensus } from '../../levels/census.js';
import { chooseMap } from '../../levels/choose-map.js';
import { censusByColumn, verticesOf } from '../../levels/estimate.js';
import type { MeshSource, MeshSupply, MeshWants } from '../../mesh/source.js';
import { ownSegments, runStages } from '../../stages/run-stages.js';
import { looksAirborne } from '../../survey/choose-orientation.js';
import { announceRecipe } from '../../survey/choose-recipe.js';
import { meshInfoOf, pointsOf, type Scan } from '../../survey/scan.js';
import { MESH_TILE, meshPatches } from './mesh-tiles.js';

export const tasks: AnyTask[] = [MESH_TILE];

export async function meshScan(job: Job, scan: Scan, wants: MeshWants): Promise<MeshSource> {
  const recipe = await announceRecipe(job, scan);
  const points = pointsOf(scan);
  const { voxel } = recipe.settings;
  const { levels } = recipe;
  const census = levels && (await takeCensus(job, points, voxel, levels));
  const map = census && chooseMap(census, voxel, levels);

  async function start(): Promise<MeshSupply> {
    const centres = await runStages(job, points, recipe, { map });
    if (centres.count === 0)
      throw new HermeshError('input', 'The points are too scattered to make a surface. Try a larger --support.');
    // The patches that wait in a spool can use their room on the disk.
    if (!wants.readsPoints) await job.discard(ownSegments(points, centres));
    const lacksWalls = recipe.orientation?.orient === 'up' && looksAirborne(scan) && !recipe.town;
    return {
      patches: meshPatches(job, centres, recipe, wants, map),
      isWhole: true,
      marksMadeUp: true,
      probes: scan.samples.map(({ place }) => place),
      scanned: async () => ({ points, map }),
      advice: lacksWalls
        ? 'From the air, walls are hardly seen. --town models buildings, ground and trees.'
        : undefined,
    };
  }
  const info = meshInfoOf(scan, recipe);
  if (!map) return { info, start };
  return {
    info: {
      ...info,
      top: map.top,
      levels: map.span,
      expectedVertices: verticesOf(censusByColumn(census, voxel, levels, map)),
    },
    start,
  };
}
