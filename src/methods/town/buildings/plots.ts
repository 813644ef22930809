// A plot is where one building is modelled: a given footprint, or built nodes that hang together. It belongs to the region of its
// first node. One that is too wide to be seen whole is cut, and each region has its own part.

import { type Area, hullOf, intersectionOf, widened } from '../../../core/region.js';
import type { Footprint } from '../../../ingest/footprints/index.js';
import { boxOfCorners, type Corner } from '../../../math/rings.js';
import { valueIn } from '../../../store/records.js';
import { IS, type Square, squaresOver } from '../land/cells.js';
import { areasOf } from '../raster.js';
import { REGION, WIDEST_BUILDING } from '../scale.js';
import { onLattice } from './site.js';

/** On the lattice. */
export interface Plot {
  box: Area;
  /** One of its nodes, or its footprint. */
  seed?: Corner;
  footprint?: Footprint;
  /** Of a part: the least node of its region. */
  region?: Corner;
}

/** In voxels: how far round a plot its site reaches. */
export const SITE_MARGIN = 6;
/** Fewer nodes are stray points. */
const LEAST_NODES = 6;

/** The square that the plot is modelled in. */
export function siteAreaOf({ box }: Plot): Area {
  const [left, front, right, back] = widened(box, SITE_MARGIN).map(Math.round);
  const side = Math.max(right - left, back - front);
  return [left, front, left + side, front + side];
}

function isTooWide([left, front, right, back]: Area): boolean {
  return Math.max(right - left, back - front) >= WIDEST_BUILDING;
}

export function plotsOfFootprint(footprint: Footprint, voxel: number): Plot[] {
  const box = boxOfCorners(footprint.polygons.flat(2)).map((coordinate) => onLattice(coordinate, voxel)) as Area;
  if (!isTooWide(box)) return [{ box, footprint }];
  return squaresOver(box, REGION).map((region) => ({
    box: intersectionOf(box, [...region, region[0] + REGION, region[1] + REGION]),
    footprint,
    region,
  }));
}

/** Built nodes that hang together within one region. Its box and its first node are on the lattice. */
interface Piece {
  box: Area;
  seed: Corner;
  nodes: number;
}

interface Pieces {
  start: Corner;
  list: Piece[];
  /** For each node, its piece's place in the list, from 1. */
  numbers: Int32Array;
}

function piecesIn(start: Corner, flags: Uint8Array): Pieces {
  const [list, numbers] = [[] as Piece[], new Int32Array(flags.length)];
  const isBuilt = new Uint8Array(flags.length);
  for (let node = 0; node < flags.length; node++) isBuilt[node] = flags[node] & IS.built ? 1 : 0;
  for (const area of areasOf(isBuilt)) {
    const seed: Corner = [start[0] + (area[0] % REGION), start[1] + Math.floor(area[0] / REGION)];
    const box: Area = [...seed, ...seed];
    for (const node of area) {
      numbers[node] = list.length + 1;
      box[0] = Math.min(box[0], start[0] + (node % REGION));
      box[2] = Math.max(box[2], start[0] + (node % REGION));
      box[3] = Math.max(box[3], start[1] + ((node / REGION) | 0));
    }
    list.push({ box, seed, nodes: area.length });
  }
  return { start, list, numbers };
}

/** For each side of a region: the way to the next region, its first node there, the step along it, and the first node opposite. */
const SIDES = [
  { way: [1, 0], own: REGION - 1, step: REGION, theirs: 0 },
  { way: [-1, 0], own: 0, step: REGION, theirs: REGION - 1 },
  { way: [0, 1], own: REGION * (REGION - 1), step: 1, theirs: 0 },
  { way: [0, -1], own: 0, step: 1, theirs: REGION * (REGION - 1) },
];

/** Those of the region that begins at `start`. `regions` has the flags of all within the widest building of it. */
export async function findPlots(start: Corner, regions: Square[]): Promise<Plot[]> {
  const known = new Map<string, Pieces | undefined>();
  async function piecesAt(corner: Corner): Promise<Pieces | undefined> {
    const block = regions.find((region) => region.start.join() === corner.join())?.block;
    if (!known.has(corner.join())) known.set(corner.join(), block && piecesIn(corner, await valueIn(block)));
    return known.get(corner.join());
  }
  const home = (await piecesAt(start)) as Pieces;
  const plots: Plot[] = [];
  for (const first of home.list) {
    const joined = new Map([[first, home]]);
    let { box } = first;
    for (const [piece, { start: corner, list, numbers }] of joined) {
      box = hullOf([box, piece.box]);
      if (isTooWide(box)) break;
      for (const { way, own, step, theirs } of SIDES) {
        const touching = [...Array(REGION).keys()].filter((at) => list[numbers[own + at * step] - 1] === piece);
        if (touching.length === 0) continue;
        const other = await piecesAt([corner[0] + way[0] * REGION, corner[1] + way[1] * REGION]);
        for (const at of touching)
          if (other?.numbers[theirs + at * step]) joined.set(other.list[other.numbers[theirs + at * step] - 1], other);
      }
    }
    const pieces = [...joined.keys()];
    const isFirst = pieces.every(({ seed }) => (seed[1] - first.seed[1] || seed[0] - first.seed[0]) >= 0);
    if (isTooWide(box)) plots.push({ box: first.box, seed: first.seed, region: start });
    else if (isFirst && pieces.reduce((sum, { nodes }) => sum + nodes, 0) >= LEAST_NODES)
      plots.push({ box, seed: first.seed });
  }
  return plots;
}
