// What the survey's probes say about how a scan was made.

import type { Vector } from '../core/bounds.js';
import { quantile } from '../math/statistics.js';
import { dot, planeNormal } from '../math/vectors.js';
import { LARGEST_BLOCK, peekBlock } from '../store/block.js';
import type { BlockIndex } from '../store/block-index.js';
import type { Tally } from '../store/store.js';
import type { Sample } from './neighbours.js';
import type { Survey } from './survey.js';

const SKY_PROBES = 64;

function shareOf<Item>(items: Item[], holds: (item: Item) => boolean): number {
  return items.filter(holds).length / Math.max(1, items.length);
}

/** A scanner on a tripod spaces its points in proportion to their range. */
export function looksScannedFrom({ samples }: Survey, sensor: Vector): boolean {
  const pairs = samples
    .map(({ place, spacing }) =>
      [Math.hypot(...place.map((value, axis) => value - sensor[axis])), spacing].map(Math.log),
    )
    .filter((pair) => pair.every(Number.isFinite));
  const mean = (of: (pair: number[]) => number): number =>
    pairs.reduce((sum, pair) => sum + of(pair), 0) / pairs.length;
  const covariance = (a: number, b: number): number =>
    mean((pair) => pair[a] * pair[b]) - mean((pair) => pair[a]) * mean((pair) => pair[b]);
  const slope = covariance(0, 1) / covariance(0, 0);
  const correlation = covariance(0, 1) / Math.sqrt(covariance(0, 0) * covariance(1, 1));
  return pairs.length >= 100 && covariance(0, 0) > 0.1 && slope > 0.5 && correlation > 0.7;
}

async function isCovered(
  index: BlockIndex,
  { place: [x, y, z], spacing }: Sample,
  space: Uint8Array,
): Promise<boolean> {
  const [reach, bottom] = [1.2 * spacing, z + 3 * spacing];
  for (const block of index.search({ min: [x - reach, y - reach, bottom], max: [x + reach, y + reach, Infinity] })) {
    const { position } = (await peekBlock(index.refOf(block), space)).columns;
    for (let at = 0; at < position.length; at += 3) {
      if (Math.abs(position[at] - x) <= reach && Math.abs(position[at + 1] - y) <= reach && position[at + 2] >= bottom)
        return true;
    }
  }
  return false;
}

/** An even scan that says it has ground or echoes, or one that is mostly level and open to the sky. */
export async function looksAirborne({
  samples,
  index,
  kept,
  fromAbove,
}: Survey & Tally & { index: BlockIndex }): Promise<boolean> {
  const spacings = samples.map(({ spacing }) => spacing);
  if (fromAbove > 0.02 * kept && quantile(spacings, 0.75) < 3 * quantile(spacings, 0.25)) return true;
  const level = samples.filter(
    ({ neighbours }) => Math.abs(planeNormal(neighbours.map(({ offset }) => offset))[2]) > 0.7,
  );
  if (level.length < 0.5 * samples.length) return false;
  const space = new Uint8Array(LARGEST_BLOCK);
  const covered: boolean[] = [];
  for (const sample of level.slice(0, SKY_PROBES)) covered.push(await isCovered(index, sample, space));
  return shareOf(covered, Boolean) < 0.2;
}

/** The share of neighbouring given normals that lie on one surface and face opposite ways. */
export function disagreement({ samples }: Survey): number {
  const cosines = samples.flatMap(({ neighbours: [first, ...others] }) =>
    others.slice(0, 6).flatMap(({ normal, offset }) => {
      if (!first.normal || !normal) return [];
      const between = offset.map((value, axis) => value - first.offset[axis]) as Vector;
      const isBeside = dot(between, first.normal) ** 2 < 0.05 * dot(between, between);
      return isBeside && Math.abs(dot(normal, first.normal)) > 0.8 ? dot(normal, first.normal) : [];
    }),
  );
  return shareOf(cosines, (cosine) => cosine < 0);
}
