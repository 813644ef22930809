// Which points are roofs. Where the survey does not say, a roof is what planes explain and no pulse got through.

import { ROLE } from './classes.js';
import { type Cloud, nodeOf, pointsRound, roomForRound, subsetOf } from './cloud.js';
import { type Face, findFaces } from './planes.js';
import { dilated, sampled } from './raster.js';
import type { Scale } from './scale.js';

const MOST_AT_NODE = 4;
/** In metres: how far tiles and the survey's noise put a point from its plane. */
const ON_FACE = 0.15;
/** In metres. Cars are lower. */
export const LOWEST_ROOF = 1.8;
/** Of a face's nodes: the share that may have ground below. Slanting pulses reach under the eaves of a small one. */
const MOST_SEEN_THROUGH = 0.55;
/** In square metres: a face that makes a building by itself. Smaller ones must touch one. */
const LEAST_ROOF = 4;
const LEAST_ROOF_NODES = 8;
/** The most points in no face, for each in one, at the nodes of a roof. A clipped hedge or a flat crown has more. */
const MOST_STRAYS = 0.6;

/** In voxels: how far from a face, and how deep at a node, points that no plane explains can still be roof. */
const FREE_ROOF = { reach: 3, depth: 1.5 };

export interface Roofs {
  /** The points that may be buildings. */
  cloud: Cloud;
  faces: Face[];
  /** For each point: its face, NO_FACE, or NO_ROOF. */
  faceOf: Int32Array;
  /** The highest of them at each node and the eight round it. */
  tops: Float32Array;
}

export const [NO_FACE, NO_ROOF] = [-1, -2];

function isSolid(face: Face, { cloud, faceOf }: Roofs, hasGround: Uint8Array, leastNodes: number): boolean {
  const nodes = new Set(face.points.map((point) => nodeOf(cloud, point)));
  let [seenThrough, strays] = [0, 0];
  for (const node of nodes) {
    seenThrough += hasGround[node];
    for (let point = cloud.starts[node]; point < cloud.starts[node + 1]; point++) strays += Number(faceOf[point] < 0);
  }
  return (
    nodes.size >= leastNodes &&
    seenThrough < MOST_SEEN_THROUGH * nodes.size &&
    strays < MOST_STRAYS * face.points.length
  );
}

/** Leaves the solid faces, and what lies between them: dormers, ridges, facades. */
function keepBuildings(roofs: Roofs, all: Cloud, scale: Scale): void {
  const { cloud, faces, faceOf } = roofs;
  const { side } = cloud;
  const hasGround = new Uint8Array(side * side);
  for (let point = 0; point < all.count; point++)
    if (all.roles[point] === ROLE.ground) hasGround[nodeOf(all, point)] = 1;
  const leastNodes = Math.max(LEAST_ROOF_NODES, LEAST_ROOF * scale.metre ** 2);
  const isRoof = faces.map((face) => isSolid(face, roofs, hasGround, leastNodes));
  const round = roomForRound();
  const touchesRoof = (point: number): boolean =>
    round.subarray(0, pointsRound(cloud, nodeOf(cloud, point), round)).some((other) => isRoof[faceOf[other]]);
  const stays = faces.map(
    (face, at) => isRoof[at] || (isSolid(face, roofs, hasGround, 0) && face.points.some(touchesRoof)),
  );
  // From the nodes of the roofs, spread over nodes that hide the ground and whose points lie close in height.
  const reached = new Uint8Array(side * side);
  let front: number[] = [];
  for (let point = 0; point < cloud.count; point++) {
    if (faceOf[point] < 0 || !stays[faceOf[point]]) faceOf[point] = NO_ROOF;
    else if (!reached[nodeOf(cloud, point)]++) front.push(nodeOf(cloud, point));
  }
  const isOpaque = (node: number): boolean => {
    const heights = cloud.z.subarray(cloud.starts[node], cloud.starts[node + 1]);
    return !hasGround[node] && heights.length > 0 && Math.max(...heights) - Math.min(...heights) < FREE_ROOF.depth;
  };
  for (let step = 0; step < FREE_ROOF.reach; step++) {
    front = front.flatMap((from) =>
      [from - 1, from + 1, from - side, from + side].filter(
        (node) => reached[node] === 0 && isOpaque(node) && ++reached[node],
      ),
    );
    for (const node of front) faceOf.fill(NO_FACE, cloud.starts[node], cloud.starts[node + 1]);
  }
}

/** In voxels. `noise` is how far the points lie from their planes, beyond what is usual. */
export function toleranceOf(scale: Scale, noise: number): number {
  return scale.of(ON_FACE, 0.12) + noise;
}

export function findRoofs(
  all: Cloud,
  ground: Float32Array,
  knowsBuildings: boolean,
  scale: Scale,
  noise: number,
): Roofs {
  const { side, x, y, z, roles } = all;
  const [isCandidate, lowest] = [new Uint8Array(all.count), scale.of(LOWEST_ROOF)];
  for (let point = 0; point < all.count; point++) {
    const isRaised =
      !knowsBuildings && roles[point] === ROLE.unknown && z[point] > sampled(ground, side, x[point], y[point]) + lowest;
    isCandidate[point] = Number(isRaised || roles[point] === ROLE.building);
  }
  const cloud = subsetOf(all, isCandidate, MOST_AT_NODE);
  const tops = new Float32Array(side * side);
  for (let point = 0; point < cloud.count; point++)
    tops[nodeOf(cloud, point)] = Math.max(tops[nodeOf(cloud, point)], cloud.z[point]);
  const roofs = {
    cloud,
    tops: dilated(tops, 1),
    ...findFaces(cloud, toleranceOf(scale, noise)),
  };
  if (!knowsBuildings) keepBuildings(roofs, all, scale);
  return roofs;
}
