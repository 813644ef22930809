// What the reader of each format gives, and the limits that they share.

import { type HermeshError, inputError } from '../../core/errors.js';
import type { Area } from '../../core/region.js';
import { grouped } from '../../core/wording.js';
import type { Crs } from '../../crs/crs.js';
import { type GeoJson, isCorner, type Polygon, polygonsIn, type Ring } from '../clip.js';

export type Attributes = Record<string, unknown>;
export type Notice = (message: string) => void;

export interface Feature {
  /** In the file, from 1. */
  number: number;
  id?: unknown;
  /** In the file's coordinates. Empty if the feature is of another kind. */
  polygons: Polygon[];
  /** Asked only of the features that are kept, and before the next one is read. */
  attributes: () => Attributes | Promise<Attributes>;
}

export interface FeatureFile {
  crs?: Crs;
  /** The name of a system that it states, and that is not known. */
  unknownCrs?: string;
  /** In the file's order. It may leave out those that miss the area, which is in the file's coordinates. */
  features: (area?: Area) => AsyncIterable<Feature>;
  close?: () => void;
}

/** Of one feature. The most intricate buildings have some thousands of corners and some tens of courtyards. */
export const [MOST_CORNERS, MOST_RINGS] = [500_000, 10_000];
/** Of one feature, as JSON. Registers give a few thousand. */
export const MOST_ATTRIBUTE_BYTES = 1 << 20;

export function featureError(path: string, number: number, problem: string): HermeshError {
  return inputError(path, `feature ${grouped(number)} ${problem}.`);
}

export function checkSize(path: string, number: number, rings: number, corners: number): void {
  if (rings <= MOST_RINGS && corners <= MOST_CORNERS) return;
  const limits = `${grouped(MOST_CORNERS)} corners or ${grouped(MOST_RINGS)} rings`;
  throw featureError(path, number, `is over the limit of ${limits}. Give each building a feature of its own`);
}

export function areasMeet(a: Area, b: Area): boolean {
  return a[0] <= b[2] && b[0] <= a[2] && a[1] <= b[3] && b[1] <= a[3];
}

/** In plan, and without the repeated corner that closes it. */
export function openRing(corners: number[][]): Ring {
  const ring: Ring = corners.map(([x, y]) => [x, y]);
  while (ring.length > 1 && ring[0].every((value, axis) => value === ring[ring.length - 1][axis])) ring.pop();
  return ring;
}

/** Rings of under three corners enclose nothing, and are left out. */
export function polygonsOfGeometry(path: string, number: number, geometry: GeoJson): Polygon[] {
  const isRing = (ring: unknown): boolean => Array.isArray(ring) && ring.every(isCorner);
  const found = polygonsIn(geometry).filter((rings) => rings !== null && rings !== undefined);
  if (!found.every((rings): rings is Polygon => Array.isArray(rings) && rings.every(isRing)))
    throw featureError(path, number, 'must have rings of corners, each a list of numbers');
  const all = found.flat();
  checkSize(
    path,
    number,
    all.length,
    all.reduce((corners, ring) => corners + ring.length, 0),
  );
  return found
    .map((rings) => rings.map(openRing))
    .filter(([outline]) => outline?.length >= 3)
    .map((rings) => rings.filter((ring) => ring.length >= 3));
}

/** Keeps as text what a double cannot hold, such as a long identifier. */
export function numberOrText(text: string): number | string {
  const value = Number(text);
  if (Math.abs(value) <= Number.MAX_SAFE_INTEGER) return value;
  return Number.isFinite(value) && !/^[-+]?\d+(\.0*)?$/.test(text) ? value : text;
}
