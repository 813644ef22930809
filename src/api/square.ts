// One square of a large survey, from the points round it. Its neighbours are made by other runs, and must match.

import { boxOf } from '../core/bounds.js';
import type { CheckedOptions } from '../core/options.js';
import { areaOf, hullOf, intersectionOf, Region, widened } from '../core/region.js';
import type { Settings } from '../core/settings.js';
import { rounded } from '../core/wording.js';
import { neededFor } from '../meshing/margins.js';
import { routeOf } from '../meshing/passes.js';
import { methodFor } from '../methods/index.js';
import type { TiledMethod } from '../methods/method.js';
import type { OutputSpec } from '../output/specs.js';
import { defaultMinArea, SUPPORT_IN_VOXELS } from '../survey/choose-settings.js';

/** The survey sees other points for each square, so it may choose none of the lengths. */
export async function forSquares(options: CheckedOptions, specs: OutputSpec[]): Promise<CheckedOptions> {
  const squares = specs.flatMap(({ square }) => (square ? [square] : []));
  const { voxel, project } = options;
  // A project that has begun has its lengths.
  if (
    squares.length === 0 ||
    !voxel ||
    (project && (await import('../project/format/manifest.js')).readManifest(project))
  )
    return options;
  const {
    support = rounded(SUPPORT_IN_VOXELS.usual * voxel, 6),
    smooth = 0,
    minArea = defaultMinArea(support),
  } = options;
  const lengths = { ...options, support, smooth, minArea };
  // A project keeps all points, for its other squares.
  if (squares.length < specs.length || project) return lengths;

  const settings: Settings = { voxel, support, smooth, minArea, orient: 'sensor' };
  const method = (await methodFor(options)) as TiledMethod;
  const recipes = method.widestRecipes?.(settings, options) ?? [];
  const routes = await Promise.all(recipes.map((recipe) => routeOf(recipe)));
  // A loose piece is judged by its whole area.
  const wanted = new Region(squares.map((square) => widened(square, minArea / voxel + (method.overhang ?? 0) * voxel)));
  const needed = hullOf(routes.flatMap(({ reaches }) => neededFor(wanted, reaches).areas));
  const given = boxOf(options.bbox ?? needed);
  const [left, front, right, back] = intersectionOf(needed, areaOf(given));
  const bbox =
    options.bbox?.length === 6 ? [left, front, given.min[2], right, back, given.max[2]] : [left, front, right, back];
  return { ...lengths, bbox };
}
