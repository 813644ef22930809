// What a plot's building is modelled from: the ground, the nodes that are its own, and its points.

import type { Vector } from '../../../core/bounds.js';
import { type Area, widened } from '../../../core/region.js';
import { insideTest } from '../../../ingest/clip.js';
import {
  areaOfRing,
  boxOfCorners,
  type Corner,
  cornersToKeep,
  distanceBetween,
  distanceToEdge,
  edgesOf,
  nodesWithin,
  type Ring,
} from '../../../math/rings.js';
import type { BlockRef } from '../../../store/block.js';
import { ROLE } from '../classes.js';
import { type Cloud, nodeOf, readCloud } from '../cloud.js';
import { COVER, IS, type LandCells, squaresOver } from '../land/cells.js';
import type { ModelSource } from '../land/model.js';
import { areaFrom, dilated, sampled } from '../raster.js';
import { CELL, REGION, type Scale } from '../scale.js';
import { skinOf } from '../skin.js';
import { Line } from './line.js';
import { type Plot, SITE_MARGIN, siteAreaOf } from './plots.js';
import type { Limits } from './shells.js';
import { onLattice, Site } from './site.js';

export interface Grounds {
  site: Site;
  ground: Float32Array;
  groundColors?: Uint32Array;
  knowsBuildings: boolean;
  /** A 1 for each of its nodes. */
  isOwn: Float32Array;
  /** A 1 for each node that it must keep off: outside the survey, or another building's. */
  isBarred: Uint8Array;
  /** The polygons of its footprint, each an anticlockwise ring and its clockwise holes. */
  outlines?: Ring[][];
  /** Only its own points can have the role of a building, or none. */
  cloud: Cloud;
  limits: Limits;
}

/** In steps: the corners of a footprint that are dropped, for lying so near another or so near a straight edge. */
const TIDY = { near: 20, straight: 2 };
/** The share of a footprint that must lie within the survey. */
const LEAST_SURVEYED = 0.5;
/** In metres: how near the ground a point lies that is part of it, where the survey does not say. */
const ON_GROUND = 0.3;

function tidied(given: Ring, stepsInVoxel: number): Ring {
  const ring: Ring = [];
  for (const corner of given)
    if (
      ring.length === 0 ||
      [ring[0], ring[ring.length - 1]].every((other) => distanceBetween(corner, other) * stepsInVoxel > TIDY.near)
    )
      ring.push(corner);
  const closed = [...ring, ring[0]];
  const kept = cornersToKeep(0, ring.length, TIDY.straight / stepsInVoxel, (at, from, to) =>
    distanceToEdge(closed[at], closed[from], closed[to]),
  );
  return [0, ...kept].map((at) => ring[at]);
}

function outlinesOf(polygons: Ring[][], { origin, stepsInVoxel }: Site, voxel: number): Ring[][] {
  return polygons.flatMap((rings) => {
    const tidy = rings.map((ring, at) => {
      const own = tidied(
        ring.map(([x, y]) => [onLattice(x, voxel) - origin[0], onLattice(y, voxel) - origin[1]]),
        stepsInVoxel,
      );
      return areaOfRing(own) > 0 === (at === 0) ? own : own.reverse();
    });
    return tidy[0].length >= 3 ? [tidy.filter(({ length }) => length >= 3)] : [];
  });
}

/** A region's nodes lie within it. */
function squareOf([x, y]: Corner): Ring {
  return [
    [x, y],
    [x + REGION, y],
    [x + REGION, y + REGION],
    [x, y + REGION],
  ].map(([left, front]) => [left - 0.5, front - 0.5]);
}

function limitsOf({ region }: Plot, clip: Ring[][] | undefined, { origin }: Site, side: number): Limits {
  const areas = [clip, region && [[squareOf(region)]]]
    .filter((polygons) => polygons !== undefined)
    .map((polygons) =>
      polygons.map((rings) => rings.map((ring) => ring.map(([x, y]): Corner => [x - origin[0], y - origin[1]]))),
    );
  const tests = areas.map(insideTest);
  const isNear = ([left, front, right, back]: Area): boolean =>
    Math.min(right, back) >= 0 && Math.max(left, front) < side;
  const edges = areas
    .flat(2)
    .flatMap(edgesOf)
    .filter((edge) => isNear(boxOfCorners(edge)) && distanceBetween(...edge) > 0);
  return {
    lines: edges.map((edge) => Line.between(...edge)),
    holds: (x, y) => tests.every((isInside) => isInside(x, y)),
  };
}

/** A part also takes the built nodes beyond its region as evidence. */
function builtNodes(flags: Uint8Array, { seed, region }: Plot, [left, front]: Vector, side: number): Float32Array {
  const [isOwn, isOpen] = [new Float32Array(flags.length), new Uint8Array(flags.length)];
  for (let node = 0; node < flags.length; node++) {
    if (!(flags[node] & IS.built)) continue;
    const isBeyond =
      region &&
      [left + (node % side), front + Math.floor(node / side)].some(
        (place, axis) => place < region[axis] || place >= region[axis] + REGION,
      );
    (isBeyond ? isOwn : isOpen)[node] = 1;
  }
  for (const node of areaFrom(isOpen, ((seed as Corner)[1] - front) * side + (seed as Corner)[0] - left))
    isOwn[node] = 1;
  return isOwn;
}

/** Undefined if the plot lies mostly outside the survey. */
export async function groundsOf(
  plot: Plot,
  blocks: BlockRef[],
  land: LandCells,
  source: Omit<ModelSource, 'blocks'>,
  scale: Scale,
): Promise<Grounds | undefined> {
  const [left, front, right] = siteAreaOf(plot);
  const side = right - left + 1;
  if (!squaresOver(widened(plot.box, SITE_MARGIN), CELL).every((start) => land.has(start))) return undefined;
  const { flags, heights, colors, floor, knows } = await land.window([left, front], side, ['ground']);
  const ground = (heights.ground as Float32Array).map((height) => height || 0);
  const site = new Site([left, front, floor], source.voxel);
  const outlines = plot.footprint && outlinesOf(plot.footprint.polygons, site, source.voxel);
  const isInside = outlines && insideTest(outlines);
  const isOwn = outlines
    ? new Float32Array(nodesWithin(outlines.flat(), side))
    : builtNodes(flags, plot, site.origin, side);
  const isBeyond = flags.map((own) => Number((own & COVER.bits) === COVER.outside));
  let surveyed = 0;
  for (let node = 0; node < flags.length && isInside; node++)
    surveyed += isOwn[node] * (1 - isBeyond[node] - LEAST_SURVEYED);
  if (surveyed < 0) return undefined;

  const points = await readCloud({ ...source, blocks }, Float64Array.from(site.origin), side);
  const cloud = source.isThick ? skinOf(points) : points;
  const { x, y, z, roles } = cloud;
  const [isNear, onGround] = [dilated(isOwn, 1), scale.of(ON_GROUND)];
  for (let point = 0; point < cloud.count; point++) {
    if (roles[point] !== ROLE.unknown && roles[point] !== ROLE.building) continue;
    const node = nodeOf(cloud, point);
    const isGround = !knows.ground && Math.abs(z[point] - sampled(ground, side, x[point], y[point])) < onGround;
    const isOthers =
      !isNear[node] || (isInside ? !isInside(x[point], y[point]) : flags[node] & IS.built && !isOwn[node]);
    if (isGround || isOthers) roles[point] = isGround ? ROLE.ground : ROLE.ignored;
  }
  return {
    site,
    ground,
    groundColors: colors.ground,
    knowsBuildings: knows.buildings,
    isOwn,
    isBarred: isBeyond.map((beyond, node) => beyond || Number((flags[node] & IS.built) > 0 && !isOwn[node])),
    outlines,
    cloud,
    limits: limitsOf(plot, source.clip, site, side),
  };
}
