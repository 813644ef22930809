// A sheet's points as sites: those in one small square are merged, so their number is bounded.

import { latticePlace } from '../../core/lattice.js';
import type { Recipe } from '../../core/recipe.js';
import { release } from '../../core/release.js';
import { blendedPaint, PACKED_GREY, paintPoints, usesClasses } from '../../field/paint.js';
import { winnerOf } from '../../mesh/attributes.js';
import { BLOCK_POINTS, type BlockRef, LARGEST_BLOCK, peekBlock } from '../../store/block.js';
import type { Sheet } from '../sheet.js';

/** Means are rounded to these in a voxel, so that differences are exact on every sheet. */
const STEPS = 2 ** 20;
/** A row of sums. */
const [COUNT, X, Y, Z, REAL, PAINTED, RED, SUMS] = [0, 1, 2, 3, 4, 5, 6, 9];

/** In an order that is the same on every sheet. */
export interface Sites {
  x: number[];
  y: number[];
  /** On the lattice. */
  z: number[];
  /** As 0xBBGGRR. */
  color: number[];
  /** 0 for none. */
  label: number[];
  isReal: boolean[];
}

export interface SiteSource extends Pick<Recipe, 'paint' | 'hasClasses'> {
  blocks: BlockRef[];
  voxel: number;
}

/** For each row of sums, the class of its points, or if they have several, the votes for each. */
type Labels = (number | Map<number, number>)[];

/** `before` counts the row's earlier points. */
function vote(labels: Labels, row: number, label: number, before: number): void {
  const known = labels[row] ?? label;
  if (known === label) {
    labels[row] = label;
    return;
  }
  const votes = typeof known === 'number' ? new Map([[known, before]]) : known;
  labels[row] = votes.set(label, (votes.get(label) ?? 0) + 1);
}

function meansOf(sums: number[], labels: Labels, rowOf: Int32Array, width: number, squaresPerVoxel: number): Sites {
  const sites: Sites = { x: [], y: [], z: [], color: [], label: [], isReal: [] };
  const mean = (at: number, part: number): number => Math.round((STEPS * sums[at + part]) / sums[at + COUNT]) / STEPS;
  const channel = (at: number, part: number): number =>
    Math.round(sums[at + RED + part] / sums[at + PAINTED]) << (8 * part);
  for (let square = 0; square < rowOf.length; square++) {
    if (rowOf[square] === 0) continue;
    const at = (rowOf[square] - 1) * SUMS;
    sites.x.push((square % width) / squaresPerVoxel + mean(at, X));
    sites.y.push(Math.floor(square / width) / squaresPerVoxel + mean(at, Y));
    sites.z.push(mean(at, Z));
    sites.color.push(sums[at + PAINTED] > 0 ? channel(at, 0) | channel(at, 1) | channel(at, 2) : PACKED_GREY);
    const label = labels[rowOf[square] - 1] ?? 0;
    sites.label.push(typeof label === 'number' ? label : winnerOf(label));
    sites.isReal.push(sums[at + REAL] > 0);
  }
  return sites;
}

export async function gatherSites(
  { corner, columns, rows }: Sheet,
  source: SiteSource,
  squaresPerVoxel = 4,
): Promise<Sites> {
  const { blocks, voxel } = source;
  const [paint, votes] = [blendedPaint(source), usesClasses(source)];
  const labels: Labels = [];
  const [width, depth] = [squaresPerVoxel * (columns - 1), squaresPerVoxel * (rows - 1)];
  const rowOf = new Int32Array(width * depth);
  const sums: number[] = [];
  const [space, colors] = [new Uint8Array(LARGEST_BLOCK), new Uint32Array(BLOCK_POINTS)];
  for (const block of blocks) {
    const batch = await peekBlock(block, space);
    const { position, madeUp, class: classes } = batch.columns;
    if (paint) paintPoints(batch, paint, colors);
    for (let point = 0; point < batch.count; point++) {
      const x = latticePlace(position[3 * point], voxel) - corner[0];
      const y = latticePlace(position[3 * point + 1], voxel) - corner[1];
      const column = Math.floor(squaresPerVoxel * x);
      const row = Math.floor(squaresPerVoxel * y);
      if (column < 0 || row < 0 || column >= width || row >= depth) continue;
      rowOf[row * width + column] ||= sums.push(0, 0, 0, 0, 0, 0, 0, 0, 0) / SUMS;
      const at = (rowOf[row * width + column] - 1) * SUMS;
      if (votes) vote(labels, at / SUMS, classes?.[point] ?? 0, sums[at + COUNT]);
      sums[at + COUNT]++;
      sums[at + X] += x - column / squaresPerVoxel;
      sums[at + Y] += y - row / squaresPerVoxel;
      sums[at + Z] += latticePlace(position[3 * point + 2], voxel);
      if (!madeUp?.[point]) sums[at + REAL]++;
      if (colors[point] === 0) continue;
      sums[at + PAINTED]++;
      for (let part = 0; part < 3; part++) sums[at + RED + part] += (colors[point] >> (8 * part)) & 255;
    }
  }
  const sites = meansOf(sums, labels, rowOf, width, squaresPerVoxel);
  release(rowOf, space);
  return sites;
}
