// The plan of a site: for each node, the nearest point that is on top, and the face that it lies on.

import { ROLE } from '../classes.js';
import { type Cloud, nodeOf, pointsRound, roomForRound } from '../cloud.js';
import { type Face, heightOn } from '../planes.js';
import { dilated, eroded, sampled, stepFrom } from '../raster.js';
import { NO_FACE, type Roofs } from '../roofs.js';
import type { Scale } from '../scale.js';

/** Faces have the labels from `firstFace` on. A free roof is a point that no face explains. */
export const LABEL = { none: 0, ground: 1, freeRoof: 2, firstFace: 3 } as const;

/** In voxels: a point this near in plan hides what is below it, and a node with none this near was not seen. */
const HIDDEN = 0.5;
const FACADE_HIDDEN = 1.3;
const SEEN = 1.1;
/** In metres, and at least in voxels: how far above a point a roof must be to hide it, if that is a roof's and if it is ground. */
const ROOF_STEP = [1, 2] as const;
const LOWEST_EAVES = 1.5;
/** For each point on a roof of glass, at least so many pulses reach the ground under it. */
const GLASS = 0.3;

/** In voxels: how far from the building the ground has a say. No face reaches farther. */
const GROUND_TELLS = 10;

export class Plan {
  readonly side: number;
  /** The ground or a face, or none where the building's outline is given and the node lies outside. */
  readonly labels: Int32Array;
  readonly seenLabels: Int32Array;
  /** The nodes that have a say in the building's shape. */
  readonly telling: number[] = [];
  // Of the nearest point, or of the node itself if there is none.
  readonly seenX: Float32Array;
  readonly seenY: Float32Array;
  readonly seenZ: Float32Array;
  readonly ground: Float32Array;
  readonly faces: Face[];
  readonly #distances2: Float32Array;

  constructor(side: number, ground: Float32Array, faces: Face[]) {
    this.side = side;
    this.ground = ground;
    this.faces = faces;
    this.labels = new Int32Array(ground.length);
    this.seenLabels = new Int32Array(ground.length);
    this.seenX = new Float32Array(ground.length);
    this.seenY = new Float32Array(ground.length);
    this.seenZ = new Float32Array(ground.length);
    this.#distances2 = new Float32Array(ground.length).fill(SEEN * SEEN);
  }

  faceOf(label: number): Face {
    return this.faces[label - LABEL.firstFace];
  }

  heightOf(label: number, x: number, y: number): number {
    return label >= LABEL.firstFace
      ? heightOn(this.faces[label - LABEL.firstFace], x, y)
      : sampled(this.ground, this.side, x, y);
  }

  heightAt(node: number): number {
    return this.heightOf(this.labels[node], node % this.side, (node / this.side) | 0);
  }

  see({ side, x, y, z }: Cloud, point: number, label: number): void {
    if (x[point] < 0 || y[point] < 0 || x[point] >= side - 1 || y[point] >= side - 1) return;
    for (let corner = 0; corner < 4; corner++) {
      const column = (x[point] | 0) + (corner & 1);
      const row = (y[point] | 0) + (corner >> 1);
      const node = row * side + column;
      const distance2 = (x[point] - column) * (x[point] - column) + (y[point] - row) * (y[point] - row);
      if (distance2 >= this.#distances2[node]) continue;
      this.#distances2[node] = distance2;
      this.seenLabels[node] = label;
      this.seenX[node] = x[point];
      this.seenY[node] = y[point];
      this.seenZ[node] = z[point];
    }
  }
}

const round = roomForRound();

/** Whether a point of the roofs lies `rise` above the place and within `reach` in plan. It must be of a face from `least` on, and not of `own`. */
function isHidden(
  { cloud, faceOf, tops }: Roofs,
  under: Cloud,
  point: number,
  reach: number,
  rise: number,
  least: number,
  own = -Infinity,
): boolean {
  const node = nodeOf(under, point);
  if (tops[node] < under.z[point] + rise) return false;
  for (let at = pointsRound(cloud, node, round) - 1; at >= 0; at--) {
    const other = round[at];
    if (faceOf[other] < least || faceOf[other] === own || cloud.z[other] < under.z[point] + rise) continue;
    if ((cloud.x[other] - under.x[point]) ** 2 + (cloud.y[other] - under.y[point]) ** 2 < reach * reach) return true;
  }
  return false;
}

/** A 1 for each point of the roofs that is neither under another nor on a facade. */
export function pointsOnTop(roofs: Roofs, scale: Scale): Uint8Array {
  const { cloud, faceOf } = roofs;
  const [isOnTop, step] = [new Uint8Array(cloud.count), scale.of(...ROOF_STEP)];
  for (let point = 0; point < cloud.count; point++) {
    const face = faceOf[point];
    if (face < NO_FACE) continue;
    const isUnder =
      face === NO_FACE
        ? isHidden(roofs, cloud, point, HIDDEN, step, NO_FACE) ||
          isHidden(roofs, cloud, point, FACADE_HIDDEN, step / 2, 0) ||
          isHidden(roofs, cloud, point, FACADE_HIDDEN, 2 * step, NO_FACE)
        : isHidden(roofs, cloud, point, HIDDEN, step, NO_FACE, face);
    isOnTop[point] = Number(!isUnder);
  }
  return isOnTop;
}

/** Ground that a roof overhangs by `eaves` is hidden. So is all within a roof of glass, up to its rim. */
function seeGround(plan: Plan, all: Cloud, roofs: Roofs, isOwn: Float32Array, eaves: number): void {
  const isDeep = eroded(isOwn, 1);
  const isGround = (point: number): boolean => all.roles[point] === ROLE.ground || all.roles[point] === ROLE.water;
  let through = 0;
  for (let point = 0; point < all.count; point++) if (isGround(point)) through += isDeep[nodeOf(all, point)];
  const isCovered = through > GLASS * roofs.cloud.count ? isOwn : isDeep;
  for (let point = 0; point < all.count; point++)
    if (isGround(point) && !isCovered[nodeOf(all, point)] && !isHidden(roofs, all, point, HIDDEN, eaves, NO_FACE))
      plan.see(all, point, LABEL.ground);
}

/** The faces spread over the building's nodes that have none. */
function spreadFaces({ side, labels }: Plan, isOwn: Float32Array): void {
  const front: number[] = [];
  for (let node = 0; node < labels.length; node++) if (labels[node] >= LABEL.firstFace) front.push(node);
  for (let next = 0; next < front.length; next++) {
    for (let way = 0; way < 4; way++) {
      const other = stepFrom(front[next], way, side);
      if (other < 0 || labels[other] !== LABEL.none || !isOwn[other]) continue;
      labels[other] = labels[front[next]];
      front.push(other);
    }
  }
}

/** `isOwn` has a 1 for each node of the building. Without `all` the points, its outline is given, and the ground has no say. */
export function planOf(
  roofs: Roofs,
  isOnTop: Uint8Array,
  ground: Float32Array,
  isOwn: Float32Array,
  scale: Scale,
  all?: Cloud,
): Plan {
  const { cloud, faces, faceOf } = roofs;
  const plan = new Plan(cloud.side, ground, faces);
  const { labels, seenLabels } = plan;
  for (let point = 0; point < cloud.count; point++)
    if (isOnTop[point])
      plan.see(cloud, point, faceOf[point] === NO_FACE ? LABEL.freeRoof : LABEL.firstFace + faceOf[point]);
  if (all) seeGround(plan, all, roofs, isOwn, scale.of(LOWEST_EAVES));
  for (let node = 0; node < labels.length; node++)
    if (seenLabels[node] !== LABEL.freeRoof) labels[node] = seenLabels[node];
  spreadFaces(plan, isOwn);
  const isNear = all ? dilated(isOwn, GROUND_TELLS) : isOwn;
  for (let node = 0; node < labels.length; node++) {
    if (all) labels[node] ||= LABEL.ground;
    if (isNear[node]) plan.telling.push(node);
    if (seenLabels[node] !== LABEL.none) continue;
    plan.seenX[node] = node % cloud.side;
    plan.seenY[node] = (node / cloud.side) | 0;
  }
  return plan;
}
