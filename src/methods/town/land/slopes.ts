// The filter of the lowest points takes heaps, benches and ridges off the ground. They differ from buildings in how they end:
// their surface runs on into the ground, where a roof ends in a step.

import { DisjointSets } from '../../../math/disjoint-sets.js';
import { ROLE } from '../classes.js';
import { type Cloud, pointsRound, roomForRound, subsetOf } from '../cloud.js';
import { heightOn, type Plane, PlaneFit, STEEPEST } from '../planes.js';
import { NODES, type Scale, SIDE } from '../scale.js';

/** In metres, and at least in voxels: the scatter of smooth surface, and how nearly two planes must meet. */
const SMOOTH = [0.08, 0.1] as const;
const MEETING = [0.25, 0.3] as const;
const LEAST_NEIGHBOURS = 5;
/** In square voxels: the variance in plan of neighbours that are more than a row. */
const LEAST_WIDTH = 0.15;
/** In voxels: the widest band of rough nodes along a crease or a step. */
const WIDEST_EDGE = 6;
/** How many times more of its rim must run on into the ground than end in a step down. */
const MOSTLY_JOINED = 2;
const WAYS = [1, SIDE, -1, -SIDE];

/** For each node, the plane of the lowest points round it, if they are smooth. */
function planesOf(lowest: Cloud, smooth: number): (Plane | undefined)[] {
  const [planes, fit, round] = [Array<Plane | undefined>(NODES).fill(undefined), new PlaneFit(), new Int32Array(9)];
  for (let y = WIDEST_EDGE; y < SIDE - WIDEST_EDGE; y++) {
    for (let node = y * SIDE + WIDEST_EDGE; node < (y + 1) * SIDE - WIDEST_EDGE; node++) {
      const count = pointsRound(lowest, node, round);
      if (count < LEAST_NEIGHBOURS) continue;
      fit.fit(lowest, round, count);
      const { slopeX, slopeY, height } = fit;
      if (fit.scatter < smooth && fit.width > LEAST_WIDTH && fit.tilt < STEEPEST.roof + 0.5)
        planes[node] = { slopeX, slopeY, height };
    }
  }
  return planes;
}

function lowestOf(cloud: Cloud): Cloud {
  const { z, starts, roles } = cloud;
  const isLowest = new Uint8Array(cloud.count);
  for (let node = 0; node < NODES; node++) {
    let best = starts[node];
    for (let point = best + 1; point < starts[node + 1]; point++)
      if (roles[best] !== ROLE.ground && (roles[point] === ROLE.ground || z[point] < z[best])) best = point;
    if (best < starts[node + 1]) isLowest[best] = 1;
  }
  return subsetOf(cloud, isLowest);
}

/** How far the plane of one node lies over that of another on the way between them: 0 if they meet there. */
function stepBetween(own: Plane, other: Plane, from: number, to: number, tolerance: number): number {
  const [near, far] = [from, to].map(
    (node) => heightOn(own, node % SIDE, (node / SIDE) | 0) - heightOn(other, node % SIDE, (node / SIDE) | 0),
  );
  return near * far < 0 || Math.min(Math.abs(near), Math.abs(far)) < tolerance ? 0 : near;
}

/** In place: smooth surfaces that run on into the ground get its role. */
export function addSlopes(cloud: Cloud, scale: Scale): void {
  const [lowest, tolerance] = [lowestOf(cloud), scale.of(...MEETING)];
  const planes = planesOf(lowest, scale.of(...SMOOTH));
  const isGround = new Uint8Array(NODES).map((_, node) =>
    Number(lowest.starts[node] < lowest.starts[node + 1] && lowest.roles[lowest.starts[node]] === ROLE.ground),
  );
  const surfaces = new DisjointSets(NODES);
  const contacts: [node: number, other: number, step: number][] = [];
  for (let node = 0; node < NODES; node++) {
    const own = planes[node];
    if (!own || isGround[node]) continue;
    for (const way of WAYS) {
      let other = node + way;
      for (let far = 1; far < WIDEST_EDGE && !planes[other]; far++) other += way;
      const theirs = planes[other];
      const step = theirs ? stepBetween(own, theirs, node, other, tolerance) : Number.NaN;
      if (step === 0 && !isGround[other]) surfaces.join(node, other);
      else if (step >= 0) contacts.push([node, other, step]);
    }
  }
  const balance = new Int32Array(NODES);
  for (const [node, other, step] of contacts)
    if (isGround[other]) balance[surfaces.rootOf(node)] += step === 0 ? 1 : -MOSTLY_JOINED;
  const { x, y, z, roles } = cloud;
  const round = roomForRound();
  for (let node = 0; node < NODES; node++) {
    const plane = planes[node];
    if (!plane || isGround[node] || balance[surfaces.rootOf(node)] <= 0) continue;
    for (let at = pointsRound(cloud, node, round) - 1; at >= 0; at--) {
      const point = round[at];
      const off = Math.abs(heightOn(plane, x[point], y[point]) - z[point]);
      if (roles[point] === ROLE.unknown && off < tolerance * Math.hypot(1, plane.slopeX, plane.slopeY))
        roles[point] = ROLE.ground;
    }
  }
}
