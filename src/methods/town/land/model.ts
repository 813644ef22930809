// Models the land of one region: the ground ▶ what covers it ▶ decks, clutter and trees.

import type { Bounds } from '../../../core/bounds.js';
import type { Corner, Ring } from '../../../math/rings.js';
import type { BlockRef } from '../../../store/block.js';
import { ROLE } from '../classes.js';
import { type Cloud, type CloudSource, nodeOf, readCloud } from '../cloud.js';
import { dilated, over } from '../raster.js';
import { findRoofs, NO_ROOF } from '../roofs.js';
import { CELL, NODES, REGION, REGION_MARGIN, Scale, SIDE } from '../scale.js';
import { skinOf } from '../skin.js';
import { markBridges } from './bridges.js';
import { boundsOfNodes, COVER, type HeightName, type Land, paste, squaresOver } from './cells.js';
import { colorsOfCover, findCover } from './cover.js';
import { findDecks, sampleDecks } from './decks.js';
import { findGround } from './ground.js';
import { findClutter, sampleStanding } from './standing.js';
import { type Surroundings, surroundingsOf } from './surroundings.js';
import { findTrees } from './trees.js';

export interface ModelSource extends CloudSource {
  metresInUnit: number;
  isThick?: boolean;
  /** In voxels: how far from their planes the points of roofs lie, beyond what is usual. */
  noise: number;
  /** On the lattice: those polygons of the outline that the mesh is cut along which lie near. */
  clip?: Ring[][];
}

export interface RegionSource extends ModelSource {
  /** The region's least node. */
  start: Corner;
  overview: BlockRef[];
}

/** In voxels: how far a node without a colour looks for one. */
const COLOUR_REACH = 24;
const HEIGHT_STEPS = 256;

/** In place: nodes without a colour take that of the nearest with one. */
function spreadColors(colors: Uint32Array): Uint32Array {
  let front: number[] = [];
  for (let node = 0; node < NODES; node++)
    if (colors[node] && !(colors[node - 1] && colors[node + 1] && colors[node - SIDE] && colors[node + SIDE]))
      front.push(node);
  for (let step = 0; step < COLOUR_REACH; step++) {
    const next: number[] = [];
    for (const node of front) {
      for (const other of [node + 1, node + SIDE, node - 1, node - SIDE]) {
        if (colors[other] !== 0) continue;
        colors[other] = colors[node];
        next.push(other);
      }
    }
    front = next;
  }
  return colors;
}

/** For each node, the height of its highest roof point, or 0. Where the survey names no buildings, this also finds the bridges. */
function roofTops(cloud: Cloud, ground: Float32Array, around: Surroundings, scale: Scale, noise: number): Float32Array {
  const tops = new Float32Array(NODES);
  const roofs = around.knows.buildings ? undefined : findRoofs(cloud, ground, false, scale, noise);
  if (roofs) markBridges(cloud, roofs, ground, around, scale);
  const points = roofs?.cloud ?? cloud;
  for (let point = 0; point < points.count; point++) {
    if (roofs ? roofs.faceOf[point] === NO_ROOF : points.roles[point] !== ROLE.building) continue;
    const node = nodeOf(points, point);
    tops[node] = Math.max(tops[node], points.z[point]);
  }
  return tops;
}

async function modelLand(source: RegionSource): Promise<Land | undefined> {
  const scale = new Scale(source.voxel, source.metresInUnit);
  const corner = source.start.map((place) => place - REGION_MARGIN);
  const around = await surroundingsOf(source, corner, scale);
  if (!around) return undefined;
  const { floor, knows, waterLevels } = around;
  const points = await readCloud(source, Float64Array.of(...corner, floor), SIDE);
  const cloud = source.isThick ? skinOf(points) : points;
  if (!knows.bridges) cloud.roles = cloud.roles.map((role) => (role === ROLE.bridge ? ROLE.unknown : role));
  const ground = findGround(cloud, around, scale, source.isThick);
  const tops = roofTops(cloud, ground, around, scale, source.noise);
  const flags = findCover(cloud, over(tops, 0), around, scale);
  const under = ground.slice();
  for (let node = 0; node < NODES; node++)
    if ((flags[node] & COVER.bits) === COVER.water) under[node] = waterLevels[node];
  const decks = sampleDecks(cloud);
  const { crowns, clutter } = sampleStanding(cloud, { under, decks, roofs: dilated(tops, 1) }, scale);
  const heights = {
    ground,
    water: waterLevels,
    ...(clutter.count > 0 && { clutter: findClutter(clutter, crowns, flags, scale) }),
    ...(decks.count > 0 && findDecks(decks, scale)),
  };
  const [ofCover, ofClutter, ofDecks] = source.paint
    ? [colorsOfCover(cloud), clutter.colors, decks.colors].map(spreadColors)
    : [];
  const colors = { ground: ofCover, water: ofCover, clutter: ofClutter, deck: ofDecks, lowerDeck: ofDecks };
  return { flags, heights, colors, floor, knows, trees: crowns.count > 0 ? findTrees(crowns, under, scale) : [] };
}

/** In place, so that cells with different floors give a node that they share the same height. Returns whether any node has one. */
function roundHeights(heights: Float32Array): boolean {
  let hasAny = false;
  for (let node = 0; node < heights.length; node++) {
    heights[node] = Math.round(heights[node] * HEIGHT_STEPS) / HEIGHT_STEPS;
    hasAny ||= !Number.isNaN(heights[node]);
  }
  return hasAny;
}

/** `left` and `front` count from the region's least node. */
function cellOf({ flags, heights, colors, floor, knows, trees }: Land, [left, front]: Corner): Land {
  const offset: Corner = [-REGION_MARGIN - left, -REGION_MARGIN - front];
  const holds = (place: number, start: number): boolean =>
    Math.floor(Math.max(0, Math.min(REGION - 1, place)) / CELL) * CELL === start;
  const cell: Land = {
    ...{ floor, knows, heights: {}, colors: {} },
    flags: paste(flags, new Uint8Array(CELL * CELL), offset),
    trees: trees
      .filter(({ x, y }) => holds(x, left) && holds(y, front))
      .map((tree) => ({ ...tree, x: tree.x - left, y: tree.y - front })),
  };
  for (const name of Object.keys(heights) as HeightName[]) {
    const own = paste(heights[name] as Float32Array, new Float32Array(CELL * CELL), offset);
    if (!roundHeights(own)) continue;
    cell.heights[name] = own;
    if (colors[name]) cell.colors[name] = paste(colors[name], new Uint32Array(CELL * CELL), offset);
  }
  return cell;
}

/** What is stored of a region: its cells, and last its flags. */
export async function modelRegion(source: RegionSource): Promise<{ bounds: Bounds; value: Land | Uint8Array }[]> {
  const land = await modelLand(source);
  if (!land) return [];
  const [x, y] = source.start;
  const boundsOf = ([left, front]: Corner, side: number): Bounds =>
    boundsOfNodes([x + left, y + front, x + left + side - 1, y + front + side - 1], source.voxel);
  return [
    ...squaresOver([0, 0, REGION - 1, REGION - 1], CELL).map((start) => ({
      bounds: boundsOf(start, CELL),
      value: cellOf(land, start),
    })),
    {
      bounds: boundsOf([0, 0], REGION),
      value: paste(land.flags, new Uint8Array(REGION * REGION), [-REGION_MARGIN, -REGION_MARGIN]),
    },
  ];
}
