// What the survey's probes say about the normals that came with the points.

import type { Vector } from '../core/bounds.js';
import { shareOf } from '../math/statistics.js';
import { dot } from '../math/vectors.js';
import { smoothSamples } from './evidence.js';
import type { Survey } from './survey.js';

const LEAST_PAIRS = 20;
/** The cosine between normals that are all the same but for rounding. */
const IDENTICAL = 0.9999;
/**
 * Normals are unrelated if over that share have a lower cosine to the surface's. Of random ones, 70% would.
 * Identical ones are right for a plane, so there any clear exception decides.
 */
const UNRELATED = { cosine: 0.7, share: 0.55 };
const UNRELATED_IF_IDENTICAL = { cosine: 0.8, share: 0.1 };
/** Two neighbours lie on one surface if the squared sine of one's rise over the other's plane is less, and their normals' cosine more. */
const ONE_SURFACE = { rise2: 0.05, cosine: 0.8 };
const COMPARED = 6;

/** Whether the given normals say nothing of the surface, as when a failed estimate left them all alike. */
export function hasUnrelatedNormals(scan: Survey): boolean {
  const pairs = smoothSamples(scan).flatMap(({ sample, normal }) => {
    const given = sample.neighbours[0].normal;
    return given ? { given, cosine: Math.abs(dot(given, normal)) } : [];
  });
  if (pairs.length < LEAST_PAIRS) return false;
  const areIdentical = pairs.every(({ given }) => dot(given, pairs[0].given) > IDENTICAL);
  const limits = areIdentical ? UNRELATED_IF_IDENTICAL : UNRELATED;
  return shareOf(pairs, ({ cosine }) => cosine < limits.cosine) > limits.share;
}

/** The share of neighbouring given normals that lie on one surface and face opposite ways. */
export function disagreement({ samples }: Survey): number {
  const cosines = samples.flatMap(({ neighbours: [first, ...others] }) =>
    others.slice(0, COMPARED).flatMap(({ normal, offset }) => {
      if (!first.normal || !normal) return [];
      const between = offset.map((value, axis) => value - first.offset[axis]) as Vector;
      const isBeside = dot(between, first.normal) ** 2 < ONE_SURFACE.rise2 * dot(between, between);
      return isBeside && Math.abs(dot(normal, first.normal)) > ONE_SURFACE.cosine ? dot(normal, first.normal) : [];
    }),
  );
  return shareOf(cosines, (cosine) => cosine < 0);
}
