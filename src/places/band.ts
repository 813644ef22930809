// The band of points that stands for the surface round a probe. Photogrammetry and overlapping passes make bands so thick
// that a few neighbours fill a ball, so the radius grows until the band is seen whole. Lengths are in voxels.

import type { Vector } from '../core/bounds.js';
import { NEIGHBOUR_FLOATS } from '../core/kernel-constants.js';
import { quantile } from '../math/statistics.js';
import { dot, planeNormalOf, tangentsOf } from '../math/vectors.js';

/** A neighbour's row: its offset, a unit vector, and a 1 if that is a given normal or else the way to its sensor. */
const ROW = { way: 3, isGiven: 6, isSeen: 7 } as const;

export const RADII = [3, 6, 12];
/** Fewer neighbours lie in a plane by chance. */
const LEAST_NEIGHBOURS = 16;
/** In radii: points that scatter less about their plane are a band. Those that fill the ball scatter by 0.45. */
const FLAT = 0.2;
/** At the widest radius, the surface's own shape adds to that. */
const FLAT_IF_WIDEST = 0.3;
const FLAT_IF_DOUBLED = 0.36;
/** The neighbours in the middle whose heights are compared. */
const COMPARED = 20;
/** The median difference of two normal variables, in their deviations. */
const MEDIAN_STEP = 0.954;
/** In gaps. Between two sheets, a step is near 0 or near the gap, and at most that share lies in between. */
const TWO_SHEETS = { within: 0.25, beyond: 0.7, mostBetween: 0.1 };
/** Two clean sheets scatter by half their gap. */
const MOST_SCATTER_IN_GAPS = 0.52;
/** Two sheets that are closer than this are one to the field. */
const LEAST_GAP = 0.7;
/** With this, the radius of smoothing takes in both sheets well. */
const THICKNESS_IN_GAPS = 0.75;
/** The field evens out a thinner band by itself. */
export const TOLERABLE_THICKNESS = 0.2;

export interface Band {
  /** Either way up. */
  normal: Vector;
  /** How far the heights of neighbouring centres differ: about 1.5 times the points' deviation. Creases and curves do not count. */
  thickness: number;
  /** Centres in a square voxel. */
  density: number;
  /** Otherwise its normal says little. */
  isFlat: boolean;
  /** Whether it is two sheets with nothing between. */
  isDoubled: boolean;
  /** Whether its points tell which way they face. */
  isSided: boolean;
  given?: GivenNormals;
}

/** Of the given normals in the middle. */
export interface GivenNormals {
  /** The median cosine between neighbours' normals, either way round. */
  agreement: number;
  /** How far neighbours lie off the surface that their normals describe. A sphere has 0. */
  misfit: number;
  /** The median cosine to the band's normal, either way round. */
  along: number;
}

const vectorIn = (rows: Float32Array, at: number): Vector => [rows[at], rows[at + 1], rows[at + 2]];

function along(rows: Float32Array, at: number, way: Vector): number {
  return rows[at] * way[0] + rows[at + 1] * way[1] + rows[at + 2] * way[2];
}

/** The starts of the rows, without those of the far side of a thin wall. */
function facingAlike(rows: Float32Array): number[] {
  const all: number[] = [];
  let [own, isSided] = [0, false];
  for (let at = 0; at < rows.length; at += NEIGHBOUR_FLOATS) {
    all.push(at);
    if (rows[at] === 0 && rows[at + 1] === 0 && rows[at + 2] === 0) own = at;
    isSided ||= rows[at + ROW.isGiven] + rows[at + ROW.isSeen] > 0;
  }
  if (!isSided) return all;
  const normal = planeNormalOf(rows, all);
  const sideOf = (at: number): number =>
    (rows[at + ROW.isGiven] + rows[at + ROW.isSeen]) * along(rows, at + ROW.way, normal);
  const alike = all.filter((at) => sideOf(at) * sideOf(own) >= 0);
  return alike.length >= LEAST_NEIGHBOURS ? alike : all;
}

/** Those in the middle, each with the one that is next to it when seen along the normal. */
function pairsIn(rows: Float32Array, starts: number[], normal: Vector, radius: number): [number, number][] {
  const [first, second] = tangentsOf(normal);
  const [us, vs, near]: number[][] = [[], [], []];
  // A disc that holds those to be compared, and a ring round them.
  const reach2 = radius * radius * Math.min(1, (2 * COMPARED) / starts.length);
  for (const at of starts) {
    const [u, v] = [along(rows, at, first), along(rows, at, second)];
    if (u * u + v * v > reach2) continue;
    us.push(u);
    vs.push(v);
    near.push(at);
  }
  const pairs: [number, number][] = [];
  for (let own = 0; own < near.length; own++) {
    if (near.length > COMPARED && (us[own] ** 2 + vs[own] ** 2) * near.length > reach2 * COMPARED) continue;
    let next = own;
    for (let other = 0, least = Infinity; other < near.length; other++) {
      const apart = (us[other] - us[own]) ** 2 + (vs[other] - vs[own]) ** 2;
      if (other !== own && apart < least) {
        next = other;
        least = apart;
      }
    }
    pairs.push([near[own], near[next]]);
  }
  return pairs;
}

/** About half of the steps go from one sheet to the other, so a high quantile is the gap and a low one is within a sheet. */
function gapIn(steps: number[]): number {
  const gap = quantile(steps, 0.85);
  const count = (low: number, high: number): number =>
    steps.filter((step) => step >= low * gap && step < high * gap).length;
  const areApart = count(TWO_SHEETS.within, TWO_SHEETS.beyond) <= TWO_SHEETS.mostBetween * steps.length;
  return gap > LEAST_GAP && areApart ? gap : 0;
}

function givenIn(rows: Float32Array, pairs: [number, number][], normal: Vector): GivenNormals | undefined {
  const [cosines, alongs]: number[][] = [[], []];
  let misfit = 0;
  for (const [own, next] of pairs) {
    if (rows[own + ROW.isGiven] * rows[next + ROW.isGiven] === 0) continue;
    const [one, other] = [vectorIn(rows, own + ROW.way), vectorIn(rows, next + ROW.way)];
    const cosine = dot(one, other);
    const rise = (way: Vector): number => along(rows, next, way) - along(rows, own, way);
    misfit += Math.abs(rise(one) + Math.sign(cosine) * rise(other)) / 2;
    cosines.push(Math.abs(cosine));
    alongs.push(Math.abs(dot(one, normal)));
  }
  const count = cosines.length;
  if (2 * count < pairs.length) return undefined;
  return { agreement: quantile(cosines, 0.5), misfit: misfit / count, along: quantile(alongs, 0.5) };
}

function scatterAlong(rows: Float32Array, starts: number[], normal: Vector): number {
  let [sum, squares] = [0, 0];
  for (const at of starts) {
    const height = along(rows, at, normal);
    sum += height;
    squares += height * height;
  }
  return Math.sqrt(Math.max(0, squares / starts.length - (sum / starts.length) ** 2));
}

function bandIn(rows: Float32Array, radius: number): Band | undefined {
  const starts = facingAlike(rows);
  if (starts.length < LEAST_NEIGHBOURS) return undefined;
  const normal = planeNormalOf(rows, starts);
  const scatter = scatterAlong(rows, starts, normal) / radius;
  if (scatter > FLAT_IF_DOUBLED) return undefined;
  const pairs = pairsIn(rows, starts, normal, radius);
  if (2 * pairs.length < LEAST_NEIGHBOURS) return undefined;
  const steps = pairs.map(([own, next]) => Math.abs(along(rows, next, normal) - along(rows, own, normal)));
  const gap = gapIn(steps);
  const thickness = THICKNESS_IN_GAPS * gap || quantile(steps, 0.5) / MEDIAN_STEP;
  const mayBeWarped = radius === RADII.at(-1) && scatter <= FLAT_IF_WIDEST && thickness < FLAT * radius;
  if (scatter > FLAT && gap === 0 && !mayBeWarped) return undefined;
  return {
    normal,
    thickness,
    isFlat: scatter <= FLAT || (gap > 0 && scatter * radius < MOST_SCATTER_IN_GAPS * gap && radius === RADII[0]),
    isDoubled: gap > 0,
    isSided: rows[starts[0] + ROW.isGiven] + rows[starts[0] + ROW.isSeen] > 0,
    given: givenIn(rows, pairs, normal),
    density: starts.length / (Math.PI * radius * radius),
  };
}

/** Undefined where the points fill a volume, or are too few. A tuft of leaves can be a thick band, but not at two radii. */
export function bandAmong(neighboursWithin: (radius: number) => Float32Array): Band | undefined {
  let tuft: Band | undefined;
  for (const radius of RADII) {
    const band = bandIn(neighboursWithin(radius), radius);
    if (radius === RADII[0] && band && band.thickness > TOLERABLE_THICKNESS) tuft = band;
    else if (tuft) return band && tuft;
    else if (band) return band;
  }
  return undefined;
}
