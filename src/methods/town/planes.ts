// Finds the planar faces of roofs, by growing regions from the smoothest points.

import { sortedByKey } from '../../core/lists.js';
import { type Cloud, nodeOf, pointsRound, roomForRound } from './cloud.js';

/** z = slopeX · x + slopeY · y + height. */
export interface Plane {
  slopeX: number;
  slopeY: number;
  height: number;
}

export interface Face extends Plane {
  points: number[];
  lowest: number;
  highest: number;
}

const LEAST_NEIGHBOURS = 6;
const LEAST_POINTS = 10;
/** Flight lines that do not quite agree make a roof rough. Such a face must be larger than a flat patch of a crown. */
const LEAST_ROUGH_POINTS = 100;
/** The cosine of 25°. */
const ALIKE = 0.9;
/** The tangents of 72° and 83°: the steepest roof and the steepest spire. */
export const STEEPEST = { roof: 3.1, spire: 8 };
/** In square voxels: the variance across a face that is more than a row of points. */
const LEAST_WIDTH = 0.2;
/** In tolerances: the scatter of a point whose own normal can be trusted, and how far off a leftover point may lie. */
const SMOOTH = 0.42;
const LEFTOVER = 1.7;

export function heightOn({ slopeX, slopeY, height }: Plane, x: number, y: number): number {
  return slopeX * x + slopeY * y + height;
}

/** Least squares in height. */
export class PlaneFit implements Plane {
  slopeX = 0.5;
  slopeY = 0.5;
  height = 0.5;
  /** The root mean square distance of the points, and their least variance in plan. */
  scatter = 0.5;
  width = 0.5;
  /** The length of (slopeX, slopeY, 1). */
  tilt = 0.5;

  fit({ x, y, z }: Cloud, points: ArrayLike<number>, count: number): void {
    const first = points[0];
    let su = 0;
    let sv = 0;
    let sw = 0;
    let uu = 0;
    let uv = 0;
    let vv = 0;
    let uw = 0;
    let vw = 0;
    let ww = 0;
    for (let at = 0; at < count; at++) {
      const u = x[points[at]] - x[first];
      const v = y[points[at]] - y[first];
      const w = z[points[at]] - z[first];
      su += u;
      sv += v;
      sw += w;
      uu += u * u;
      uv += u * v;
      vv += v * v;
      uw += u * w;
      vw += v * w;
      ww += w * w;
    }
    uu -= (su * su) / count;
    uv -= (su * sv) / count;
    vv -= (sv * sv) / count;
    uw -= (su * sw) / count;
    vw -= (sv * sw) / count;
    ww -= (sw * sw) / count;
    const determinant = uu * vv - uv * uv + 1e-9;
    this.slopeX = (vv * uw - uv * vw) / determinant;
    this.slopeY = (uu * vw - uv * uw) / determinant;
    this.height = z[first] + sw / count - this.slopeX * (x[first] + su / count) - this.slopeY * (y[first] + sv / count);
    this.tilt = Math.sqrt(1 + this.slopeX * this.slopeX + this.slopeY * this.slopeY);
    this.scatter =
      Math.sqrt(Math.max(0, ww - this.slopeX * uw - this.slopeY * vw) / Math.max(1, count - 3)) / this.tilt;
    this.width = ((uu + vv) / 2 - Math.sqrt(((uu - vv) * (uu - vv)) / 4 + uv * uv)) / count;
  }
}

/** For each point: its neighbours' slopes and scatter, which is Infinity if they make no plane. */
function localPlanes(cloud: Cloud, steepest: number): Float32Array {
  const local = new Float32Array(3 * cloud.count).fill(Infinity);
  const [round, near, fit] = [roomForRound(), roomForRound(), new PlaneFit()];
  const { z, starts } = cloud;
  for (let node = 0; node < starts.length - 1; node++) {
    const all = starts[node] < starts[node + 1] ? pointsRound(cloud, node, round) : 0;
    for (let point = starts[node], fitted = -1; point < starts[node + 1]; point++) {
      let count = 0;
      // A neighbour that is higher or lower than the steepest face could rise is on another surface.
      for (let at = 0; at < all; at++) if (Math.abs(z[round[at]] - z[point]) < steepest) near[count++] = round[at];
      if (count < LEAST_NEIGHBOURS) continue;
      // The points of a node mostly have the same neighbours.
      if (count !== all || fitted !== all) fit.fit(cloud, near, count);
      fitted = count;
      if (fit.width < LEAST_WIDTH / 2 || fit.tilt > steepest) continue;
      local[3 * point] = fit.slopeX;
      local[3 * point + 1] = fit.slopeY;
      local[3 * point + 2] = fit.scatter;
    }
  }
  return local;
}

/** In this many steps of scatter, seeds go from the smoothest to the roughest. */
const SEED_STEPS = 1024;

function stepsOfScatter(local: Float32Array, most: number): Uint32Array {
  const steps = new Uint32Array(local.length / 3);
  for (let point = 0; point < steps.length; point++)
    steps[point] = Math.min(SEED_STEPS, (SEED_STEPS * local[3 * point + 2]) / most);
  return steps;
}

/** The points whose scatter is under `most`, from the smoothest. */
function seedsOf(local: Float32Array, most: number): Uint32Array {
  const steps = stepsOfScatter(local, most);
  return sortedByKey(indicesBelow(steps, SEED_STEPS), steps, SEED_STEPS);
}

function indicesBelow(values: Uint32Array, limit: number): Uint32Array {
  const indices = new Uint32Array(values.length);
  let count = 0;
  for (let at = 0; at < values.length; at++) if (values[at] < limit) indices[count++] = at;
  return indices.subarray(0, count);
}

class FaceGrower {
  readonly faces: Face[] = [];
  readonly faceOf: Int32Array;
  readonly #cloud: Cloud;
  readonly #local: Float32Array;
  readonly #tolerance: number;
  readonly #steepest: number;
  /** 1 for a point that was in a region too small or too steep for a face. */
  readonly #isSpent: Uint8Array;
  readonly #members: Int32Array;
  readonly #round = roomForRound();
  readonly #fit = new PlaneFit();
  /** For each node, the last seed whose region looked round it. */
  readonly #askedBy: Int32Array;

  constructor(cloud: Cloud, local: Float32Array, tolerance: number, steepest: number) {
    this.#askedBy = new Int32Array(cloud.starts.length).fill(-1);
    this.#steepest = steepest;
    this.#cloud = cloud;
    this.#local = local;
    this.#tolerance = tolerance;
    this.faceOf = new Int32Array(cloud.count).fill(-1);
    this.#isSpent = new Uint8Array(cloud.count);
    this.#members = new Int32Array(cloud.count);
  }

  #belongs(point: number): boolean {
    const { x, y, z } = this.#cloud;
    const fit = this.#fit;
    if (Math.abs(heightOn(fit, x[point], y[point]) - z[point]) > this.#tolerance * fit.tilt) return false;
    // At an edge a point's own fit is rough, and its normal says nothing.
    if (this.#local[3 * point + 2] > SMOOTH * this.#tolerance) return true;
    const slopeX = this.#local[3 * point];
    const slopeY = this.#local[3 * point + 1];
    return (
      1 + slopeX * fit.slopeX + slopeY * fit.slopeY >
      ALIKE * fit.tilt * Math.sqrt(1 + slopeX * slopeX + slopeY * slopeY)
    );
  }

  /** Returns the number of members. */
  #grow(seed: number): number {
    const { faceOf, faces } = this;
    const cloud = this.#cloud;
    const fit = this.#fit;
    const members = this.#members;
    fit.slopeX = this.#local[3 * seed];
    fit.slopeY = this.#local[3 * seed + 1];
    fit.height = cloud.z[seed] - fit.slopeX * cloud.x[seed] - fit.slopeY * cloud.y[seed];
    fit.tilt = Math.sqrt(1 + fit.slopeX ** 2 + fit.slopeY ** 2);
    members[0] = seed;
    faceOf[seed] = faces.length;
    let size = 1;
    for (let next = 0, refitAt = LEAST_POINTS; next < size; next++) {
      const node = nodeOf(cloud, members[next]);
      if (this.#askedBy[node] === seed) continue;
      this.#askedBy[node] = seed;
      for (let at = pointsRound(cloud, node, this.#round) - 1; at >= 0; at--) {
        const point = this.#round[at];
        if (faceOf[point] >= 0 || !this.#belongs(point)) continue;
        faceOf[point] = faces.length;
        members[size++] = point;
      }
      if (size < refitAt) continue;
      fit.fit(cloud, members, size);
      refitAt = 1.5 * size;
    }
    return size;
  }

  #addFace(size: number): void {
    const { slopeX, slopeY, height } = this.#fit;
    const face: Face = { slopeX, slopeY, height, points: [], lowest: Infinity, highest: -Infinity };
    for (let at = 0; at < size; at++) {
      face.points.push(this.#members[at]);
      face.lowest = Math.min(face.lowest, this.#cloud.z[this.#members[at]]);
      face.highest = Math.max(face.highest, this.#cloud.z[this.#members[at]]);
    }
    this.faces.push(face);
  }

  #giveUp(size: number): void {
    for (let at = 0; at < size; at++) {
      this.faceOf[this.#members[at]] = -1;
      this.#isSpent[this.#members[at]] = 1;
    }
  }

  trySeed(seed: number): void {
    if (this.faceOf[seed] >= 0 || this.#isSpent[seed]) return;
    const size = this.#grow(seed);
    const fit = this.#fit;
    fit.fit(this.#cloud, this.#members, size);
    const least = this.#local[3 * seed + 2] > SMOOTH * this.#tolerance ? LEAST_ROUGH_POINTS : LEAST_POINTS;
    if (size >= least && fit.width > LEAST_WIDTH && fit.tilt < this.#steepest) this.#addFace(size);
    else this.#giveUp(size);
  }
}

/** `faceOf` has each point's place among the faces, or −1. `tolerance` is how far a point may lie from its face. */
export function findFaces(
  cloud: Cloud,
  tolerance: number,
  steepest = STEEPEST.roof,
): { faces: Face[]; faceOf: Int32Array } {
  const local = localPlanes(cloud, steepest);
  const grower = new FaceGrower(cloud, local, tolerance, steepest);
  seedsOf(local, tolerance).forEach(grower.trySeed, grower);
  const { faces, faceOf } = grower;
  return { faces, faceOf: withLeftovers(cloud, faces, faceOf, LEFTOVER * tolerance) };
}

/** Tiles, gutters and noise leave points just off their face. */
function withLeftovers(cloud: Cloud, faces: Face[], faceOf: Int32Array, tolerance: number): Int32Array {
  const [result, round] = [faceOf.slice(), roomForRound()];
  for (let point = 0; point < cloud.count; point++) {
    if (faceOf[point] >= 0) continue;
    for (let at = pointsRound(cloud, nodeOf(cloud, point), round) - 1, least = tolerance; at >= 0; at--) {
      if (faceOf[round[at]] < 0) continue;
      const off = Math.abs(heightOn(faces[faceOf[round[at]]], cloud.x[point], cloud.y[point]) - cloud.z[point]);
      if (off >= least) continue;
      least = off;
      result[point] = faceOf[round[at]];
    }
  }
  return result;
}
