// The tile task of a height field: a pure function of blocks, a tile and the settings.

import { holdsPlace, latticePlace, type Tile } from '../../core/lattice.js';
import type { PatchBuilder } from '../../mesh/builder.js';
import { SurfaceDistance } from '../../mesh/distance.js';
import { BINS, countDistance } from '../../mesh/distance-bins.js';
import type { Patch, Placed } from '../../mesh/patch.js';
import { LARGEST_BLOCK, peekBlock } from '../../store/block.js';
import { type BlendRule, blendHeights, blendMargin } from './blend.js';
import { findGaps, findOpen } from './gaps.js';
import { gridPatch } from './grid-patch.js';
import { partsOf, type SheetPart } from './sheet.js';
import { gatherSites, type SiteSource } from './sites.js';

export interface HeightTask extends SiteSource, BlendRule {
  tile: Tile;
  /** Heights are kept between these, on the lattice. */
  range: number[];
  hasConfidence: boolean;
  measures: boolean;
}

async function meshPart(part: SheetPart, task: HeightTask): Promise<Patch> {
  const { sheet, blocks } = part;
  const {
    support,
    range: [lowest, highest],
  } = task;
  const sites = await gatherSites(sheet, { ...task, blocks });
  const gaps = findGaps(sheet, sites, support);
  const heights = blendHeights(sheet, sites, gaps, task).map((height) => Math.max(lowest, Math.min(highest, height)));
  function describe(node: number, { colors, confidence }: PatchBuilder): void {
    const site = gaps.nearest[node];
    if (task.paint) colors.push(sites.color[site] & 255, (sites.color[site] >> 8) & 255, sites.color[site] >> 16);
    if (task.hasConfidence)
      confidence.push(sites.isReal[site] ? Math.ceil(255 * (1 - gaps.squares[node] / support ** 2)) : 0);
  }
  return gridPatch(part, { voxel: task.voxel, heights, open: findOpen(sheet, gaps, support), describe });
}

async function measurePart(
  { tile, blocks }: SheetPart,
  { positions, triangles }: Patch,
  { voxel, support }: HeightTask,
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

export async function meshHeights(task: HeightTask): Promise<{ patches: Placed[]; bins: Float64Array }> {
  const patches: Placed[] = [];
  const bins = new Float64Array(task.measures ? BINS : 0);
  for (const part of await partsOf(task, blendMargin(task.support))) {
    const patch = await meshPart(part, task);
    if (patch.triangles.length === 0) continue;
    patches.push({ cell: part.cell, patch });
    if (task.measures) await measurePart(part, patch, task, bins);
  }
  return { patches, bins };
}
