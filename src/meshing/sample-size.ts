// Foretells a mesh's size: the census says where the vertices are, and meshing a few columns says by how much it is off.

import type { BrickTable } from '../core/brick-table.js';
import { type Cell, cellAt, compareCells, levelOf } from '../core/cells.js';
import type { Recipe } from '../core/recipe.js';
import type { Levels, PlacesFound } from '../core/settings.js';
import type { Job } from '../engine/job.js';
import type { Points } from '../engine/tiles.js';
import { takeCensus } from '../levels/census.js';
import { chooseMap } from '../levels/choose-map.js';
import { COLUMN_SIDE, censusByColumn, verticesOf } from '../levels/estimate.js';
import { findTraits } from '../places/summary.js';
import { MESH_TILE, meshRegion } from './mesh-region.js';
import { supplyOf } from './mesh-scan.js';
import { routeOf } from './passes.js';

/** Enough for an error of about a tenth. */
const SAMPLES = 24;

/** At even steps through the vertices, in the order of cells. */
function sampleOf(columns: BrickTable, step: number): Cell[] {
  const cells = [...columns.keys()].map(([level, x, y]) => cellAt(x, y, level)).sort(compareCells);
  let passed = step / 2;
  return cells.filter((cell) => {
    passed += promisedIn(columns, cell);
    const isDue = passed >= step;
    passed %= step;
    return isDue;
  });
}

function promisedIn(columns: BrickTable, cell: Cell): number {
  return columns.get([levelOf(cell), cell[0], cell[1], 0]);
}

export async function sampleSize(
  job: Job,
  points: Points,
  recipe: Recipe,
): Promise<{ vertices: number; levels?: Levels; places?: PlacesFound }> {
  const { voxel } = recipe.settings;
  const range = recipe.levels ?? { finest: 0, coarsest: 0 };
  const census = await takeCensus(job, points, voxel, range);
  const map = chooseMap(census, voxel, range);
  const columns = censusByColumn(census, voxel, range, map);
  const step = verticesOf(columns) / SAMPLES;
  const cells = sampleOf(columns, step);
  if (cells.length === 0) return { vertices: 0 };
  const { traits, places } = await findTraits(job, points, recipe, map);
  const { results } = await meshRegion(job, await routeOf(recipe, { map, traits }), supplyOf(points), {
    cells,
    side: COLUMN_SIDE,
    hasConfidence: false,
    run: (input, options) => job.executor.run(MESH_TILE, input, options),
  });
  // A column stands for a whole step, or for itself if it is larger.
  const weightOf = (cell: Cell): number => Math.max(1, step / promisedIn(columns, cell));
  let triangles = 0;
  for await (const { cell, patch } of results) triangles += weightOf(cell as Cell) * (patch.triangles.length / 3);
  return { vertices: Math.round(triangles / 2), levels: map?.span, places };
}
