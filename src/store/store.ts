// The point store: its segments, and what is known of the inputs that they came from.

import { type Bounds, emptyBounds, include } from '../core/bounds.js';
import type { Options } from '../core/options.js';
import type { ColorEvidence } from './color-range.js';
import type { Probe } from './probes.js';
import type { Segment } from './segment.js';

export interface Tally extends Omit<ColorEvidence, 'colorCoding'> {
  /** Points with finite coordinates, and their bounds. */
  points: number;
  bounds: Bounds;
  /** Points without finite coordinates. */
  skipped: number;
  /** Points that were left out for being marked as withheld or as noise. */
  flagged: number;
  /** Points that passed the filters. The rest is about those. */
  kept: number;
  withNormals: number;
  withSensor: number;
  /** Points with a class other than 0, which LAS gives to those that were never classified. */
  classified: number;
  /** Points classed as ground, or among several returns of one pulse. */
  fromAbove: number;
  hasClasses: boolean;
  /** Whether some of the skipped points had a height that stands for no data. */
  hasNoData?: boolean;
  /** Whether its sensor moved from point to point. */
  hasTrajectory?: boolean;
  /** If asked for: two sums of hashes of the points, which tell equal content in any order and format. */
  content: number[];
}

const COUNTS = [
  'points',
  'skipped',
  'flagged',
  'kept',
  'withNormals',
  'withSensor',
  'classified',
  'fromAbove',
] as const;

export interface StoredSource extends Tally, ColorEvidence {
  /** What its points have in their `source` column. */
  id: number;
  name: string;
  /** Of a file, when it was read. */
  path?: string;
  stamp?: string;
  /** Of a frame: the 3 × 4 matrix, by rows, that took its points into the world. */
  pose?: number[];
}

export interface Store {
  sources: StoredSource[];
  segments: Segment[];
  probes: Probe[];
  /** For a project: the frames that a box or an outline has cut, whole. Other poses may bring the rest of them in. */
  uncropped: Segment[];
}

export function emptyTally(): Tally {
  const counts = Object.fromEntries(COUNTS.map((name) => [name, 0])) as Record<(typeof COUNTS)[number], number>;
  return { ...counts, bounds: emptyBounds(), brightest: 0, hasClasses: false, content: [] };
}

export function addTally(total: Tally, part: Tally): Tally {
  for (const name of COUNTS) total[name] += part[name];
  include(total.bounds, part.bounds);
  total.brightest = Math.max(total.brightest, part.brightest);
  if (part.shades) total.shades = (total.shades ?? 0) | part.shades;
  total.hasNoData ||= part.hasNoData;
  total.hasTrajectory ||= part.hasTrajectory;
  total.hasClasses ||= part.hasClasses;
  for (const [at, sum] of part.content.entries()) total.content[at] = ((total.content[at] ?? 0) + sum) >>> 0;
  return total;
}

/** Whether a source keeps segments of its own, so that it can be moved, and can vote on the others' points. */
export function staysApart({ pose }: Pick<StoredSource, 'pose'>, { carve }: Pick<Options, 'carve'>): boolean {
  return Boolean(pose || carve);
}
