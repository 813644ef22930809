// What the survey's probes say about the normals that came with the points.

import type { Vector } from '../core/bounds.js';
import { shareOf } from '../math/statistics.js';
import { dot } from '../math/vectors.js';
import { IS } from '../places/findings.js';
import type { Survey } from './survey.js';

/** Two neighbours lie on one surface if the squared sine of one's rise over the other's plane is less, and their normals' cosine more. */
const ONE_SURFACE = { rise2: 0.05, cosine: 0.8 };
const COMPARED = 6;

/** Of the thin surface that has given normals: the share where they do not follow it. */
export function shareAskew({ tally }: Survey): number {
  return tally.shareOf(IS.askew) / (tally.shareOf(IS.given) || 1);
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
