// The tile task of a height field: a pure function of blocks, a tile and the settings.

import type { Tile } from '../../core/lattice.js';
import { blockTask } from '../../engine/task.js';
import { blendedPaint, paintByClass, usesClasses } from '../../field/paint.js';
import type { PatchBuilder } from '../../mesh/builder.js';
import type { Patch, PlacedPatch } from '../../mesh/patch.js';
import { partsOf, type SheetPart } from '../sheet.js';
import { type BlendRule, blendHeights, blendMargin } from './blend.js';
import { findGaps, findOpen } from './gaps.js';
import { gridPatch } from './grid-patch.js';
import { gatherSites, type SiteSource } from './sites.js';

export interface HeightInput extends SiteSource, BlendRule {
  tile: Tile;
  /** Heights are kept between these, on the lattice. */
  range: number[];
  hasConfidence: boolean;
}

async function meshPart(part: SheetPart, input: HeightInput): Promise<Patch> {
  const { sheet, blocks } = part;
  const {
    support,
    range: [lowest, highest],
  } = input;
  const sites = await gatherSites(sheet, { ...input, blocks });
  const gaps = findGaps(sheet, sites, support);
  const heights = blendHeights(sheet, sites, gaps, input).map((height) => Math.max(lowest, Math.min(highest, height)));
  function describe(node: number, { attributes: { colors, confidence, classes } }: PatchBuilder): void {
    const site = gaps.nearest[node];
    if (usesClasses(input)) classes.push(sites.label[site]);
    if (blendedPaint(input))
      colors.push(sites.color[site] & 255, (sites.color[site] >> 8) & 255, sites.color[site] >> 16);
    if (input.hasConfidence)
      confidence.push(sites.isReal[site] ? Math.ceil(255 * (1 - gaps.squares[node] / support ** 2)) : 0);
  }
  return gridPatch(part, { voxel: input.voxel, heights, open: findOpen(sheet, gaps, support), describe });
}

async function meshHeights(input: HeightInput): Promise<PlacedPatch[]> {
  const patches: PlacedPatch[] = [];
  for (const part of await partsOf(input, blendMargin(input.support))) {
    const patch = await meshPart(part, input);
    if (patch.triangles.length === 0) continue;
    if (input.paint?.by === 'class') paintByClass(patch);
    patches.push({ cell: part.cell, patch });
  }
  return patches;
}

export const MESH_HEIGHTS = blockTask('meshHeights', meshHeights);
