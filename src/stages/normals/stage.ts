// Estimates and orients normals tile by tile, into a store of oriented centres.

import { originNear } from '../../core/bounds.js';
import type { StagedRecipe } from '../../core/recipe.js';
import type { Places } from '../../core/trait-map.js';
import type { Kept } from '../../engine/cell-summary.js';
import type { Job } from '../../engine/job.js';
import type { Points, TilePass } from '../../engine/tiles.js';
import type { Segment } from '../../store/segment.js';
import { centresIn, type Pass, type Stage } from '../stage.js';
import { FIT_TILE, fitTiles, normalsPass, propagates } from './fit-tile.js';
import type { GroupGraph } from './group-graph.js';
import { ORIENT_POINTS } from './orient-points.js';
import { solveFlips } from './sides.js';
import { graphSummary, keptFlips } from './summary.js';

/** With `kept`, the tiles may be only some of the scan's, and take their sides from the graph of all of it. */
export async function orientedCentres(
  job: Job,
  points: Points,
  recipe: StagedRecipe,
  pass: TilePass,
  { kept, keepsAll = false }: { kept?: Kept; keepsAll?: boolean },
): Promise<Points> {
  const segments: (Segment | undefined)[] = [];
  const graphs: GroupGraph[] = [];
  const origin = originNear(points.index.bounds);
  for await (const { segment, graph } of fitTiles(job, points, recipe, pass, { keepsAll, origin })) {
    segments.push(segment);
    if (graph) graphs.push(graph);
  }
  const flips =
    graphs.length === 0 ? [] : kept ? await keptFlips(kept, graphs, recipe) : solveFlips(graphs, recipe, origin);
  const stored = segments.flatMap((segment, tile) => (segment ? { ...segment, flips: flips[tile] } : []));
  return centresIn(stored, points, recipe.settings.voxel);
}

/** In voxels: a centre moves onto its plane by less than this. */
const MOST_RISE = 1;

function passes(recipe: StagedRecipe, places: Places): Pass[] {
  const { orientation, coverTolerance, settings } = recipe;
  // The cover works on centres, even where the given normals are good.
  if (!orientation && coverTolerance === undefined) return [];
  const pass = normalsPass(recipe, places);
  return [
    {
      ...pass,
      drift: MOST_RISE * settings.voxel,
      summary: propagates(pass) ? graphSummary(recipe, pass) : undefined,
      run: (job, points, confined, kept) => orientedCentres(job, points, recipe, confined, { kept }),
    },
  ];
}

export const normalsStage: Stage = { tasks: [FIT_TILE, ORIENT_POINTS], passes };
