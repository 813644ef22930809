// Estimates and orients normals tile by tile, into a store of oriented centres.

import { originNear } from '../../core/bounds.js';
import { FARTHEST_TWIN, OCCUPIED_LEAF, UNDERLAY_ROOT } from '../../core/kernel-constants.js';
import type { LevelMap } from '../../core/level-map.js';
import type { Orientation, Recipe } from '../../core/recipe.js';
import type { Job } from '../../engine/job.js';
import { type Points, storeEachTile, type TilePass } from '../../engine/tiles.js';
import { edgeReach, normalsMargin } from '../../field/reach.js';
import type { Segment } from '../../store/segment.js';
import { centresIn, type Pass, type Scope, type Stage } from '../stage.js';
import { FIT_TILE, type FitInput, type FittedTile } from './fit-tile.js';
import type { GroupGraph } from './group-graph.js';
import { ORIENT_POINTS } from './orient-points.js';
import { solveFlips } from './sides.js';

const AS_GIVEN: Orientation = { orient: 'given', fallback: 'up', usesSensors: false, distrustsGiven: false };

export function propagates({ orientation, town }: Recipe): boolean {
  return !town && orientation?.fallback === 'propagate';
}

export function normalsPass(recipe: Recipe, map?: LevelMap): TilePass {
  const margin = normalsMargin(recipe.settings, propagates(recipe));
  return { stage: 'orient', voxel: recipe.settings.voxel, margin, map, roles: OCCUPIED_LEAF | UNDERLAY_ROOT };
}

export function fitTiles(
  job: Job,
  points: Points,
  recipe: Recipe,
  { keepsAll = false, origin, region, map }: Pick<FitInput, 'origin'> & Scope & { keepsAll?: boolean },
): AsyncGenerator<FittedTile> {
  const { settings, orientation = AS_GIVEN, paint, hasClasses } = recipe;
  const shared = { settings, orientation, paint, hasClasses, keepsAll, origin };
  return storeEachTile(job, points, { ...normalsPass(recipe, map), region }, FIT_TILE, shared);
}

export async function orientedCentres(
  job: Job,
  points: Points,
  recipe: Recipe,
  { region, map, flipsFor, keepsAll }: Scope & { keepsAll?: boolean },
): Promise<Points> {
  const segments: (Segment | undefined)[] = [];
  const graphs: GroupGraph[] = [];
  const origin = originNear(points.index.bounds);
  for await (const { segment, graph } of fitTiles(job, points, recipe, { keepsAll, origin, region, map })) {
    segments.push(segment);
    if (graph) graphs.push(graph);
  }
  const flips = graphs.length === 0 ? [] : (flipsFor?.(graphs) ?? solveFlips(graphs, recipe));
  const stored = segments.flatMap((segment, tile) => (segment ? { ...segment, flips: flips[tile] } : []));
  return centresIn(stored, points, recipe.settings.voxel);
}

export const normalsStage: Stage = {
  tasks: [FIT_TILE, ORIENT_POINTS],
  passes(recipe: Recipe, map?: LevelMap): Pass[] {
    const { orientation, town, coverTolerance } = recipe;
    // The cover works on centres, even where the given normals are good.
    const isNeeded = !town && (orientation || coverTolerance !== undefined);
    return isNeeded
      ? [
          {
            ...normalsPass(recipe, map),
            drift: edgeReach(recipe.settings) > 0 ? FARTHEST_TWIN * recipe.settings.voxel : 0,
            run: (job, points, scope) => orientedCentres(job, points, recipe, scope),
          },
        ]
      : [];
  },
};
