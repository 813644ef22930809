// The buildings of a part. Each vertex of a building has its number as its owner, and the part has a line of text for each:
// the number, a space, and the building as JSON. So the lines of several parts join by being put end to end.

import { joined } from '../core/bytes.js';

/** Coordinates of solids are whole numbers of this many to a unit. */
export const STEPS_IN_UNIT = 1000;

export interface SolidFace {
  kind: 'roof' | 'wall' | 'ground';
  /** The outline, anticlockwise from outside, and then any holes. */
  rings: number[][];
  /** Of a roof, in degrees: from level, and of the way down, clockwise from the map's north. A level roof has no azimuth. */
  slope?: number;
  azimuth?: number;
}

export interface Solid {
  /** x, y and z of each in turn, in steps from the world's origin. */
  vertices: number[];
  faces: SolidFace[];
}

/** In the units of the points. Heights are z coordinates. */
export interface Measures {
  groundHeight: number;
  eavesHeight: number;
  topHeight: number;
  footprintArea: number;
  roofArea: number;
  volume: number;
  pointCount: number;
  rmse: number;
}

export type Attributes = Record<string, unknown>;

export interface Building {
  id: string;
  measures: Measures;
  /** Those of its footprint. */
  attributes?: Attributes;
  /** More than one if its footprint has several parts. Each has one ground face, which is level. */
  solids: Solid[];
}

const [SPACE, LINE_END] = [32, 10];

export function encodeBuilding(owner: number, building: Building): Uint8Array {
  return new TextEncoder().encode(`${owner} ${JSON.stringify(building)}\n`);
}

/** Each owner's first line. */
function linesIn(text: Uint8Array): Map<number, Uint8Array> {
  const lines = new Map<number, Uint8Array>();
  for (let start = 0, end = 0; start < text.length; start = end) {
    end = text.indexOf(LINE_END, start) + 1;
    const owner = Number(String.fromCharCode(...text.subarray(start, text.indexOf(SPACE, start))));
    if (!lines.has(owner)) lines.set(owner, text.subarray(start, end));
  }
  return lines;
}

/** By their owners' numbers. */
export function decodeBuildings(text: Uint8Array): Map<number, Building> {
  const parsed = (line: Uint8Array): Building =>
    JSON.parse(new TextDecoder().decode(line.subarray(line.indexOf(SPACE))));
  return new Map([...linesIn(text)].map(([owner, line]) => [owner, parsed(line)]));
}

/** A copy of the lines of those that have a vertex. */
export function buildingsAmong(text: Uint8Array, owners: Uint32Array): Uint8Array {
  if (text.length === 0) return new Uint8Array(0);
  const present = new Set(owners);
  return joined([
    new Uint8Array(0),
    ...[...linesIn(text)].flatMap(([owner, line]) => (present.has(owner) ? line : [])),
  ]);
}
