// The tile task of a height field: a pure function of blocks, a tile and the settings.

import { holdsPlace, latticePlace, type Tile } from '../../core/lattice.js';
import { blockTask } from '../../engine/task.js';
import { blendedPaint, paintByClass, usesClasses } from '../../field/paint.js';
import type { PatchBuilder } from '../../mesh/builder.js';
import { SurfaceDistance } from '../../mesh/distance.js';
import { BINS, countDistance } from '../../mesh/distance-bins.js';
import type { Patch, PlacedPatch } from '../../mesh/patch.js';
import { LARGEST_BLOCK, peekBlock } from '../../store/block.js';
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
  measures: boolean;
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

async function measurePart(
  { tile, blocks }: SheetPart,
  { positions, triangles }: Patch,
  { voxel, support }: HeightInput,
  bins: Float64Array,
): Promise<void> {
  const [surface, space] = [new SurfaceDistance(positions, triangles, voxel), new Uint8Array(LARGEST_BLOCK)];
  for (const block of blocks) {
    const { position, madeUp } = (await peekBlock(block, space)).columns;
    for (let at = 0; at < position.length && !madeUp; at += 3) {
      const [x, y, z] = [position[at], position[at + 1], position[at + 2]];
      if (holdsPlace(tile, latticePlace(x, voxel), latticePlace(y, voxel), latticePlace(z, voxel)))
        countDistance(bins, surface.from(x, y, z, support * voxel), support * voxel);
    }
  }
}

async function meshHeights(input: HeightInput): Promise<{ patches: PlacedPatch[]; bins: Float64Array }> {
  const patches: PlacedPatch[] = [];
  const bins = new Float64Array(input.measures ? BINS : 0);
  for (const part of await partsOf(input, blendMargin(input.support))) {
    const patch = await meshPart(part, input);
    if (patch.triangles.length === 0) continue;
    if (input.paint?.by === 'class') paintByClass(patch);
    patches.push({ cell: part.cell, patch });
    if (input.measures) await measurePart(part, patch, input, bins);
  }
  return { patches, bins };
}

export const MESH_HEIGHTS = blockTask('meshHeights', meshHeights);
