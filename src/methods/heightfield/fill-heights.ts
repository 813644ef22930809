// Fills holes with made-up points, ring by ring from the rim: each ring is fitted to the data and the rings before.
// It works on a lattice that is as coarse as the holes are wide, so that a few rings do and margins stay bounded.

import { type Tile, worldPlace } from '../../core/lattice.js';
import { blockTask, type StoredPoints, storePoints, type TaskContext } from '../../engine/task.js';
import { blendedPaint, usesClasses } from '../../field/paint.js';
import { partsOf, type SheetPart } from '../sheet.js';
import { type Hole, holeHolds } from './find-hole.js';
import { findGaps, findOpen } from './gaps.js';
import { LocalFit, type Rbf } from './local-fit.js';
import { gatherSites, type SiteSource, type Sites } from './sites.js';
import { Stencils } from './stencil.js';

/** All in steps of the lattice: the radius of the widest hole, and what is too near a point to be a gap. */
const RADIUS = 6;
const LEAST_GAP = 0.8;
/** How far each ring looks: across the rest of the hole. */
const REACHES = [13, 11, 9, 7, 6, 5];
/** Discs round nodes miss the middle of a hole by up to this. */
const SLACK = 0.7;
export const FILL_MARGIN = REACHES.reduce((sum, reach) => sum + reach, 2 * RADIUS + 3);
const STENCIL = { size: 20, leastGap: 0.6, gapShare: 0.6 };
/** Means over whole steps keep a kerb at the rim from setting the slope across the hole. */
const SQUARES_PER_STEP = 1;
/** A ring may leave its sites' range of heights by this share of it: enough for a dome, and too little for waves. */
const OVERSHOOT = 0.1;

export interface FillInput extends SiteSource {
  tile: Tile;
  rbf: Rbf;
  /** Without it, all that are narrow enough. */
  hole?: Hole;
}

/** The lattices for holes up to a width, coarsest first. Each closes the gaps between the points of the one before. */
export function fillSteps(width: number, support: number): number[] {
  if (width <= 2 * support) return [];
  const step = width / (2 * RADIUS);
  return [step, ...fillSteps(width / 3, support)];
}

function restrained(height: number, { z }: Sites, chosen: number[]): number {
  const around = chosen.map((site) => z[site]);
  const [lowest, highest] = [Math.min(...around), Math.max(...around)];
  const slack = OVERSHOOT * (highest - lowest);
  return Math.max(lowest - slack, Math.min(highest + slack, height));
}

/** Returns the first of the sites that it added. */
function addRings({ sheet }: SheetPart, sites: Sites, { voxel, rbf, hole }: FillInput): number {
  const { corner, columns, rows, margin } = sheet;
  const gaps = findGaps(sheet, sites, RADIUS + SLACK);
  const open = findOpen(sheet, gaps, RADIUS + SLACK + 1);
  const rings: number[][] = REACHES.map(() => []);
  for (const [node, square] of gaps.squares.entries()) {
    if (open[node] || square < LEAST_GAP ** 2) continue;
    const [x, y] = [corner[0] + (node % columns), corner[1] + Math.floor(node / columns)];
    if (hole && !holeHolds(hole, worldPlace(x, voxel), worldPlace(y, voxel))) continue;
    rings[Math.floor(Math.sqrt(square) - LEAST_GAP)].push(node);
  }
  const [first, stencils, local] = [sites.x.length, new Stencils(sites, sheet), new LocalFit(rbf)];
  for (const [ring, nodes] of rings.entries()) {
    const rule = { ...STENCIL, reach: REACHES[ring] };
    // Only so much of the margin can reach the sheet's own nodes through the later rings.
    const edge = margin - REACHES.slice(ring + 1).reduce((sum, reach) => sum + reach, 0);
    for (const node of nodes) {
      const [x, y] = [node % columns, Math.floor(node / columns)];
      if (x < edge || y < edge || x >= columns - edge || y >= rows - edge) continue;
      const chosen = stencils.choose(x, y, rule);
      if (chosen.length === 0) continue;
      local.fit(sites, chosen, x, y, false);
      sites.x.push(x);
      sites.y.push(y);
      sites.z.push(restrained(local.heightAt(0, 0), sites, chosen));
      sites.label.push(sites.label[gaps.nearest[node]]);
      sites.color.push(sites.color[gaps.nearest[node]]);
    }
    stencils.update();
  }
  return first;
}

async function fillHeights(input: FillInput, context: TaskContext): Promise<StoredPoints> {
  const [places, colors, classes]: number[][] = [[], [], []];
  for (const part of await partsOf(input, FILL_MARGIN)) {
    const { corner, columns, rows, margin } = part.sheet;
    const sites = await gatherSites(part.sheet, { ...input, blocks: part.blocks }, SQUARES_PER_STEP);
    for (let site = addRings(part, sites, input); site < sites.x.length; site++) {
      const [x, y] = [sites.x[site], sites.y[site]];
      if (x < margin || y < margin || x >= columns - 1 - margin || y >= rows - 1 - margin) continue;
      places.push(...[corner[0] + x, corner[1] + y, sites.z[site]].map((at) => worldPlace(at, input.voxel)));
      classes.push(sites.label[site]);
      colors.push(...[0, 8, 16].map((shift) => (sites.color[site] >> shift) & 255));
    }
  }
  const count = places.length / 3;
  const columns = {
    position: new Float64Array(places),
    color: blendedPaint(input) && new Float32Array(colors),
    class: usesClasses(input) ? new Uint8Array(classes) : undefined,
    madeUp: new Uint8Array(count).fill(1),
  };
  return storePoints({ count, columns }, context);
}

export const FILL_HEIGHTS = blockTask('fillHeights', fillHeights);
