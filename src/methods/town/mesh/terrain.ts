// A cell's ground and water, with a plumb quay between them.

import Delatin from 'delatin';
import { type Corner, edgesOf, forNodesAlong, heightsToKeep, type Ring } from '../../../math/rings.js';
import { CODE } from '../../../mesh/layers.js';
import { following } from '../../../mesh/twins.js';
import { COVER, IS, type Land } from '../land/cells.js';
import { sampled } from '../raster.js';
import { CELL, GROUND_TOLERANCE, type Scale } from '../scale.js';
import { ACROSS, isOnBorder } from './contours.js';
import { nodeNear, Surface, shareOnBorder, sheetOf } from './sheet.js';
import type { Sketch } from './sketch.js';

/** How far a shore or the outline may stray from the raster: in voxels in plan, and in the ground's tolerances in height. */
const SHORE = { plan: 1.3, height: 3 };
/** In voxels: how much ground a building has round it. */
const APRON = 2;
/** In voxels: the least height of a quay, which keeps its top and its foot apart. */
const LEAST_QUAY = 0.05;

/** A cell's rasters, with the nodes that it shares with the next ones. */
export interface CellLand extends Omit<Land, 'trees'> {
  start: Corner;
}

/** The feet of the buildings that stand in the cell, from its least node. */
export interface Feet {
  holes: Ring[][];
  /** Those of buildings whose triangles are in other patches, which count on the ground here to have them. */
  awaited: Set<Corner>;
  vertexOf(corner: Corner): number | undefined;
}

/** The nodes along each side of the cell. */
export const BORDERS: Corner[][] = [0, CELL].flatMap((across) =>
  [0, 1].map((axis) =>
    Array.from({ length: ACROSS }, (_, along): Corner => (axis ? [across, along] : [along, across])),
  ),
);

function nodesOf(ground: Float32Array, labels: Uint8Array, isByWall: Uint8Array, tolerance: number): Corner[] {
  const refined = new Delatin(ground, ACROSS);
  refined.run(tolerance);
  const chosen = new Set<number>();
  for (let at = 0; at < refined.coords.length; at += 2) {
    const corner: Corner = [refined.coords[at], refined.coords[at + 1]];
    const node = nodeNear(corner);
    if (!isOnBorder(corner) && labels[node] === COVER.ground && !isByWall[node]) chosen.add(node);
  }
  for (const border of BORDERS.map((corners) => corners.map(nodeNear)))
    for (const at of heightsToKeep(
      border.map((node) => ground[node]),
      tolerance,
    ))
      chosen.add(border[at]);
  return [...chosen]
    .map((node): Corner => [node % ACROSS, Math.floor(node / ACROSS)])
    .filter(([x, y]) => x % CELL !== 0 || y % CELL !== 0);
}

/** The mean of the values that the nodes round the place have. */
export function valueNear(values: Float32Array, [x, y]: Corner): number {
  let [sum, count] = [0, 0];
  for (let row = Math.floor(y); row <= Math.ceil(y); row++) {
    for (let node = row * ACROSS + Math.floor(x); node <= row * ACROSS + Math.ceil(x); node++) {
      if (Number.isNaN(values[node])) continue;
      sum += values[node];
      count++;
    }
  }
  return sum / count;
}

export function addTerrain(sketch: Sketch, land: CellLand, feet: Feet, scale: Scale): void {
  const { start, floor, flags, heights, colors } = land;
  const [labels, isByWall] = [flags.map((own) => own & COVER.bits), new Uint8Array(flags.length)];
  for (const [from, to] of feet.holes.flat().flatMap(edgesOf)) {
    forNodesAlong(from, to, APRON, ACROSS, (node) => (labels[node] = COVER.ground));
    forNodesAlong(from, to, 0, ACROSS, (node) => (isByWall[node] = 1));
  }
  if (labels.every((label) => label === COVER.outside)) return;
  const ground = (heights.ground as Float32Array).map((height) => height || 0);
  const tolerance = scale.of(...GROUND_TOLERANCE);
  const nodes = nodesOf(ground, labels, isByWall, tolerance);
  const reliefAt = (corner: Corner): number => (valueNear(ground, corner) * SHORE.plan) / (SHORE.height * tolerance);
  const sheet = sheetOf({ labels, leeway: { tolerance: SHORE.plan, reliefAt }, nodes, holes: feet.holes }, (corner) =>
    feet.awaited.has(corner),
  );
  const { triangles, twins } = sheet;

  const isShore = new Set<Corner>();
  const quays = [...twins.keys()].filter(
    (edge) =>
      sheet.labels[Math.floor(edge / 3)] === COVER.ground && sheet.labels[Math.floor(twins[edge] / 3)] === COVER.water,
  );
  for (const edge of quays) isShore.add(sheet.corners[triangles[edge]]).add(sheet.corners[triangles[following(edge)]]);
  const groundAt = (corner: Corner): number => floor + valueNear(ground, corner);
  const waterAt = (corner: Corner): number =>
    (heights.water ? floor + valueNear(heights.water, corner) : Number.NaN) || groundAt(corner) - LEAST_QUAY;
  function vertexAt(corner: Corner, cover: number, height: number): number {
    const node = nodeNear(corner);
    const look = {
      code: cover === COVER.water ? CODE.water : CODE.ground,
      color: colors.ground?.[node],
      isSeen: (flags[node] & IS.seen) > 0,
    };
    const vertex = sketch.addVertex([start[0] + corner[0], start[1] + corner[1], height], look);
    shareOnBorder(sketch, vertex, corner, start, cover - 1);
    return vertex;
  }
  const dry = new Surface(
    sheet,
    (corner) =>
      feet.vertexOf(corner) ??
      vertexAt(
        corner,
        COVER.ground,
        isShore.has(corner)
          ? Math.max(groundAt(corner), waterAt(corner) + LEAST_QUAY)
          : floor + heightWithin(ground, corner),
      ),
  );
  const wet = new Surface(sheet, (corner) => vertexAt(corner, COVER.water, waterAt(corner)));
  for (const [triangle, label] of sheet.labels.entries()) {
    const surface = label === COVER.ground ? dry : wet;
    if (label !== COVER.outside)
      sketch.addTriangle(
        surface.at(triangles[3 * triangle]),
        surface.at(triangles[3 * triangle + 1]),
        surface.at(triangles[3 * triangle + 2]),
      );
  }
  for (const edge of quays) {
    const [from, to] = [triangles[edge], triangles[following(edge)]];
    sketch.addQuad(wet.at(from), wet.at(to), dry.at(to), dry.at(from));
  }
}

/** On the border it is exact, so that both cells have the same. */
function heightWithin(values: Float32Array, corner: Corner): number {
  return isOnBorder(corner) ? valueNear(values, corner) : sampled(values, ACROSS, ...corner);
}
