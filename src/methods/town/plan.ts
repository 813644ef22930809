// The plan of a region: for each node, which surface is on top there. It starts as that of the nearest point.

import { ROLE } from './classes.js';
import { type Cloud, nodeOf, pointsRound, roomForRound } from './cloud.js';
import { groundAt } from './ground.js';
import { type Face, heightOn } from './planes.js';
import { areasOf, dilated, filledMeans, stepFrom } from './raster.js';
import { NO_FACE, type Roofs } from './roofs.js';
import { NODES, type Scale, SIDE } from './scale.js';
import type { Surroundings } from './surroundings.js';

/** Faces have the labels from `firstFace` on. A free roof is one that no plane explains. */
export const LABEL = { outside: 0, ground: 1, water: 2, freeRoof: 3, firstFace: 4 } as const;

/** In metres: how far the ground runs on beyond the points. */
const APRON = 3.2;
/** In voxels: a point this near in plan hides what is below it, and a node with none this near was not seen. */
const HIDDEN = 0.5;
const FACADE_HIDDEN = 1.3;
const SEEN = 1.1;

/** In metres, and at least in voxels: how far above a point a roof must be to hide it, if that is a roof's and if it is ground. */
const ROOF_STEP = [1, 2] as const;
const LOWEST_EAVES = 1.5;
/** In voxels, so that the apron stays within the margin. */
const MOST_APRON = 12;
/** How many times more of an unseen area's rim must be roof than ground, for it to be roof. */
const MOSTLY_ROOFS = 12;
/** In nodes. A smaller gap by the water is the shadow of something on the bank. */
const LEAST_WATER = 12;

export class Plan {
  readonly labels = new Int32Array(NODES);
  // The nearest point that is on top, if there is one within SEEN.
  readonly seenLabels = new Int32Array(NODES);
  readonly seenX = new Float32Array(NODES);
  readonly seenY = new Float32Array(NODES);
  readonly seenZ = new Float32Array(NODES);
  readonly colors = new Uint32Array(NODES);
  readonly waterLevels: Float32Array;
  readonly ground: Float32Array;
  readonly faces: Face[];
  freeHeights: Float32Array = new Float32Array(0);
  readonly #distances2 = new Float32Array(NODES).fill(SEEN * SEEN);

  constructor(ground: Float32Array, waterLevels: Float32Array, faces: Face[]) {
    this.waterLevels = waterLevels;
    this.ground = ground;
    this.faces = faces;
  }

  faceOf(label: number): Face {
    return this.faces[label - LABEL.firstFace];
  }

  /** Of that surface, at a place by the node. NaN for water where there is none. */
  heightOf(label: number, node: number, x = node % SIDE, y = (node / SIDE) | 0): number {
    if (label >= LABEL.firstFace) return heightOn(this.faces[label - LABEL.firstFace], x, y);
    if (label === LABEL.water) return this.waterLevels[node];
    return label === LABEL.freeRoof ? this.freeHeights[node] : groundAt(this.ground, x, y);
  }

  see({ x, y, z, colors }: Cloud, point: number, label: number): void {
    if (x[point] < 0 || y[point] < 0 || x[point] >= SIDE - 1 || y[point] >= SIDE - 1) return;
    for (let corner = 0; corner < 4; corner++) {
      const column = (x[point] | 0) + (corner & 1);
      const row = (y[point] | 0) + (corner >> 1);
      const node = row * SIDE + column;
      const distance2 = (x[point] - column) * (x[point] - column) + (y[point] - row) * (y[point] - row);
      if (distance2 >= this.#distances2[node]) continue;
      if (label === LABEL.water && Number.isNaN(this.waterLevels[node])) continue;
      this.#distances2[node] = distance2;
      this.seenLabels[node] = label;
      this.seenX[node] = x[point];
      this.seenY[node] = y[point];
      this.seenZ[node] = z[point];
      if (colors.length > 0) this.colors[node] = colors[point];
    }
  }
}

const round = roomForRound();

/** Whether a roof's point lies above the place, within `reach` in plan. */
function isHidden(
  { cloud, faceOf, tops }: Roofs,
  under: Cloud,
  point: number,
  reach: number,
  rise: number,
  least: number,
): boolean {
  const node = nodeOf(under, point);
  if (tops[node] < under.z[point] + rise) return false;
  for (let at = pointsRound(cloud, node, round) - 1; at >= 0; at--) {
    const other = round[at];
    if (faceOf[other] < least || cloud.z[other] < under.z[point] + rise) continue;
    if ((cloud.x[other] - under.x[point]) ** 2 + (cloud.y[other] - under.y[point]) ** 2 < reach * reach) return true;
  }
  return false;
}

/** A roof hides what is `step` below it. Returns the heights that were seen at each node, as sums and counts. */
function seeRoofs(plan: Plan, roofs: Roofs, step: number): [sums: Float32Array, weights: Float32Array] {
  const { cloud, faceOf } = roofs;
  const sums = new Float32Array(NODES);
  const weights = new Float32Array(NODES);
  for (let point = 0; point < cloud.count; point++) {
    const face = faceOf[point];
    if (face < NO_FACE || isHidden(roofs, cloud, point, HIDDEN, step, NO_FACE)) continue;
    if (
      face === NO_FACE &&
      (isHidden(roofs, cloud, point, FACADE_HIDDEN, step / 2, 0) ||
        isHidden(roofs, cloud, point, FACADE_HIDDEN, 2 * step, NO_FACE))
    )
      continue;
    plan.see(cloud, point, face === NO_FACE ? LABEL.freeRoof : LABEL.firstFace + face);
    sums[nodeOf(cloud, point)] += cloud.z[point];
    weights[nodeOf(cloud, point)]++;
  }
  return [sums, weights];
}

/** Every label that is wanted spreads outward from the nodes that have it, over those that `mayTake` it. */
function spread(labels: Int32Array, front: number[], mayTake: (node: number) => boolean): void {
  for (let next = 0; next < front.length; next++) {
    for (let way = 0; way < 4; way++) {
      const other = stepFrom(front[next], way, SIDE);
      if (other < 0 || labels[other] !== LABEL.outside || !mayTake(other)) continue;
      labels[other] = labels[front[next]];
      front.push(other);
    }
  }
}

/** An unseen area that touches the ground is its shadow, or water. One among roofs belongs to them. */
function labelUnseen({ labels, waterLevels }: Plan, isUnseen: Uint8Array): void {
  const front: number[] = [];
  for (const area of areasOf(isUnseen)) {
    const rim: number[] = [];
    let [onGround, onRoofs] = [0, 0];
    for (const node of area) {
      for (let way = 0; way < 4; way++) {
        const other = stepFrom(node, way, SIDE);
        if (other < 0 || isUnseen[other] || labels[other] === LABEL.outside) continue;
        if (labels[other] < LABEL.freeRoof) onGround++;
        else onRoofs = rim.push(other);
      }
    }
    if (onRoofs > MOSTLY_ROOFS * onGround) for (const node of rim) front.push(node);
    else
      for (const node of area)
        labels[node] = area.length >= LEAST_WATER && !Number.isNaN(waterLevels[node]) ? LABEL.water : LABEL.ground;
  }
  spread(labels, front, (node) => isUnseen[node] === 1);
}

/** Ground that a roof overhangs by `eaves` is hidden. Returns a 1 for each node that has any point. */
function seeGround(plan: Plan, cloud: Cloud, roofs: Roofs, eaves: number): Float32Array {
  const hasPoints = new Float32Array(NODES);
  for (let point = 0; point < cloud.count; point++) {
    hasPoints[nodeOf(cloud, point)] = 1;
    const role = cloud.roles[point];
    if (role === ROLE.water || (role === ROLE.ground && !isHidden(roofs, cloud, point, HIDDEN, eaves, NO_FACE)))
      plan.see(cloud, point, role === ROLE.water ? LABEL.water : LABEL.ground);
  }
  return hasPoints;
}

/** Gives each node of the town the label that was seen there. Returns a 1 for each where none was. */
function labelSeen({ labels, seenLabels }: Plan, isNear: Float32Array, { box, isEnclosed }: Surroundings): Uint8Array {
  const isUnseen = new Uint8Array(NODES);
  const [left, front] = box.map((side) => Math.max(0, Math.ceil(side)));
  const [, , right, back] = box.map((side) => Math.min(SIDE - 1, Math.floor(side)));
  for (let y = front; y <= back; y++) {
    for (let node = y * SIDE + left; node <= y * SIDE + right; node++) {
      if (isNear[node] + isEnclosed[node] === 0) continue;
      labels[node] = seenLabels[node];
      isUnseen[node] = Number(seenLabels[node] === LABEL.outside);
    }
  }
  return isUnseen;
}

export function firstPlan(cloud: Cloud, ground: Float32Array, roofs: Roofs, around: Surroundings, scale: Scale): Plan {
  const plan = new Plan(ground, around.waterLevels, roofs.faces);
  plan.freeHeights = filledMeans(...seeRoofs(plan, roofs, scale.of(...ROOF_STEP)), 2);
  const hasPoints = seeGround(plan, cloud, roofs, scale.of(LOWEST_EAVES));
  const isNear = dilated(hasPoints, Math.min(MOST_APRON, Math.ceil(scale.of(APRON, 2))));
  labelUnseen(plan, labelSeen(plan, isNear, around));
  return plan;
}
