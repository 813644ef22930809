// Finds the planar faces of roofs, by growing regions from the smoothest points.

import { type Cloud, nodeOf, pointsRound, roomForRound } from './cloud.js';
import { NODES } from './scale.js';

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
/** In voxels: a neighbour that is higher or lower than this is on another surface. */
const FARTHEST_RISE = 3;
/** The cosine of 25°. */
const ALIKE = 0.9;
/** The tangent of 72°. What is steeper is a facade. */
const STEEPEST = 3.1;
/** In square voxels: the variance across a face that is more than a row of points. */
const LEAST_WIDTH = 0.2;
/** In tolerances: the scatter of a point whose own normal can be trusted, and how far off a leftover point may lie. */
const SMOOTH = 0.42;
const LEFTOVER = 1.7;

export function heightOn({ slopeX, slopeY, height }: Plane, x: number, y: number): number {
  return slopeX * x + slopeY * y + height;
}

/** Least squares in height. */
class PlaneFit implements Plane {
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
function localPlanes(cloud: Cloud): Float32Array {
  const local = new Float32Array(3 * cloud.count).fill(Infinity);
  const [round, near, fit] = [roomForRound(), roomForRound(), new PlaneFit()];
  const { z, starts } = cloud;
  for (let node = 0; node < NODES; node++) {
    const all = starts[node] < starts[node + 1] ? pointsRound(cloud, node, round) : 0;
    for (let point = starts[node], fitted = -1; point < starts[node + 1]; point++) {
      let count = 0;
      for (let at = 0; at < all; at++) if (Math.abs(z[round[at]] - z[point]) < FARTHEST_RISE) near[count++] = round[at];
      if (count < LEAST_NEIGHBOURS) continue;
      // The points of a node mostly have the same neighbours.
      if (count !== all || fitted !== all) fit.fit(cloud, near, count);
      fitted = count;
      if (fit.width < LEAST_WIDTH / 2 || fit.tilt > STEEPEST) continue;
      local[3 * point] = fit.slopeX;
      local[3 * point + 1] = fit.slopeY;
      local[3 * point + 2] = fit.scatter;
    }
  }
  return local;
}

function seedsOf(local: Float32Array, most: number): Float64Array {
  const keys = new Float64Array(local.length / 3);
  let count = 0;
  for (let point = 0; point < keys.length; point++)
    if (local[3 * point + 2] < most)
      keys[count++] = Math.floor((1024 * local[3 * point + 2]) / most) * keys.length + point;
  return keys
    .subarray(0, count)
    .sort()
    .map((key) => key % keys.length);
}

/** `faceOf` has each point's place among the faces, or −1. `tolerance` is how far a point may lie from its face. */
export function findFaces(cloud: Cloud, tolerance: number): { faces: Face[]; faceOf: Int32Array } {
  const { x, y, z, count } = cloud;
  const local = localPlanes(cloud);
  const faces: Face[] = [];
  const [faceOf, isSpent, members] = [new Int32Array(count).fill(-1), new Uint8Array(count), new Int32Array(count)];
  const [round, fit, askedBy] = [roomForRound(), new PlaneFit(), new Int32Array(NODES).fill(-1)];

  function belongs(point: number): boolean {
    if (Math.abs(heightOn(fit, x[point], y[point]) - z[point]) > tolerance * fit.tilt) return false;
    // At an edge a point's own fit is rough, and its normal says nothing.
    if (local[3 * point + 2] > SMOOTH * tolerance) return true;
    const slopeX = local[3 * point];
    const slopeY = local[3 * point + 1];
    return (
      1 + slopeX * fit.slopeX + slopeY * fit.slopeY >
      ALIKE * fit.tilt * Math.sqrt(1 + slopeX * slopeX + slopeY * slopeY)
    );
  }

  function grow(seed: number): number {
    fit.slopeX = local[3 * seed];
    fit.slopeY = local[3 * seed + 1];
    fit.height = z[seed] - fit.slopeX * x[seed] - fit.slopeY * y[seed];
    fit.tilt = Math.sqrt(1 + fit.slopeX ** 2 + fit.slopeY ** 2);
    members[0] = seed;
    faceOf[seed] = faces.length;
    let size = 1;
    for (let next = 0, refitAt = LEAST_POINTS; next < size; next++) {
      const node = nodeOf(cloud, members[next]);
      if (askedBy[node] === seed) continue;
      askedBy[node] = seed;
      for (let at = pointsRound(cloud, node, round) - 1; at >= 0; at--) {
        if (faceOf[round[at]] >= 0 || !belongs(round[at])) continue;
        faceOf[round[at]] = faces.length;
        members[size++] = round[at];
      }
      if (size < refitAt) continue;
      fit.fit(cloud, members, size);
      refitAt = 1.5 * size;
    }
    return size;
  }

  for (const seed of seedsOf(local, SMOOTH * tolerance)) {
    if (faceOf[seed] >= 0 || isSpent[seed]) continue;
    const points = members.subarray(0, grow(seed));
    fit.fit(cloud, points, points.length);
    if (points.length >= LEAST_POINTS && fit.width > LEAST_WIDTH && fit.tilt < STEEPEST) {
      const { slopeX, slopeY, height } = fit;
      const face = { slopeX, slopeY, height, points: Array.from(points), lowest: Infinity, highest: -Infinity };
      for (const point of points) {
        face.lowest = Math.min(face.lowest, z[point]);
        face.highest = Math.max(face.highest, z[point]);
      }
      faces.push(face);
    } else {
      for (const point of points) {
        faceOf[point] = -1;
        isSpent[point] = 1;
      }
    }
  }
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
