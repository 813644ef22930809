// The mesher of a height field: a pure function of blocks, a tile and the recipe.

import { latticePlace } from '../../core/lattice.js';
import { blendedPaint, paintByClass, usesClasses } from '../../field/paint.js';
import { outOfBasis } from '../../math/basis.js';
import type { PatchBuilder } from '../../mesh/builder.js';
import type { Patch, PlacedPatch } from '../../mesh/patch.js';
import type { MesherInput } from '../method.js';
import { partsOf, type SheetPart } from '../sheet.js';
import { blendHeights, blendMargin } from './blend.js';
import { findGaps, findOpen } from './gaps.js';
import { gridPatch } from './grid-patch.js';
import type { HeightRecipe } from './recipe.js';
import { gatherSites } from './sites.js';

/** In voxels: how far beyond the highest and lowest points a fit may swing. Enough for a summit between points. */
const OVERSHOOT = 0.05;

async function meshPart(part: SheetPart, { recipe, hasConfidence }: MesherInput<HeightRecipe>): Promise<Patch> {
  const { sheet, blocks } = part;
  const { voxel } = recipe.settings;
  const support = recipe.settings.support / voxel;
  const [bottom, top] = recipe.heights as [number, number];
  const [lowest, highest] = [bottom - OVERSHOOT * voxel, top + OVERSHOOT * voxel].map((z) => latticePlace(z, voxel));
  const sites = await gatherSites(sheet, { ...recipe, voxel, blocks });
  const gaps = findGaps(sheet, sites, support);
  // A filled hole may hold a summit or a pit beyond any point.
  const isBeyond = (site: number): boolean => sites.z[site] < lowest || sites.z[site] > highest;
  const heights = blendHeights(sheet, sites, gaps, recipe).map((height, node) =>
    isBeyond(gaps.nearest[node]) ? height : Math.max(lowest, Math.min(highest, height)),
  );

  function describe(node: number, { attributes: { colors, confidence, classes } }: PatchBuilder): void {
    const site = gaps.nearest[node];
    if (usesClasses(recipe)) classes.push(sites.label[site]);
    if (blendedPaint(recipe))
      colors.push(sites.color[site] & 255, (sites.color[site] >> 8) & 255, sites.color[site] >> 16);
    if (hasConfidence)
      confidence.push(sites.isReal[site] ? Math.ceil(255 * (1 - gaps.squares[node] / support ** 2)) : 0);
  }
  return gridPatch(part, { voxel, heights, open: findOpen(sheet, gaps, support), describe });
}

export async function* meshHeights(input: MesherInput<HeightRecipe>): AsyncGenerator<PlacedPatch> {
  const { settings, paint, axes } = input.recipe;
  const { voxel, support } = settings;
  for (const part of await partsOf({ ...input, voxel }, blendMargin(support / voxel))) {
    const patch = await meshPart(part, input);
    if (patch.triangles.length === 0) continue;
    if (paint?.by === 'class') paintByClass(patch);
    if (axes) outOfBasis(patch, { axes, origin: [0, 0, 0] });
    yield { cell: part.cell, patch };
  }
}
