// The distance from a place to one triangle, for painting, which must know the triangle. The kernel's search tells only
// the least distance, and is five times as fast, so `surface-distance.ts` serves for all else.

import type { Faces } from './patch.js';

function segmentDistance2(ax: number, ay: number, az: number, ux: number, uy: number, uz: number): number {
  const share = Math.max(0, Math.min(1, -(ax * ux + ay * uy + az * uz) / (ux * ux + uy * uy + uz * uz || 1)));
  return (ax + share * ux) ** 2 + (ay + share * uy) ** 2 + (az + share * uz) ** 2;
}

/** The square of the distance. */
export function triangleDistance2(
  positions: Float64Array,
  triangles: Uint32Array,
  triangle: number,
  x: number,
  y: number,
  z: number,
): number {
  const a = 3 * triangles[3 * triangle];
  const b = 3 * triangles[3 * triangle + 1];
  const c = 3 * triangles[3 * triangle + 2];
  const [ax, ay, az] = [positions[a] - x, positions[a + 1] - y, positions[a + 2] - z];
  const ux = positions[b] - positions[a];
  const uy = positions[b + 1] - positions[a + 1];
  const uz = positions[b + 2] - positions[a + 2];
  const vx = positions[c] - positions[a];
  const vy = positions[c + 1] - positions[a + 1];
  const vz = positions[c + 2] - positions[a + 2];
  const [uu, uv, vv] = [ux * ux + uy * uy + uz * uz, ux * vx + uy * vy + uz * vz, vx * vx + vy * vy + vz * vz];
  const [au, av] = [ax * ux + ay * uy + az * uz, ax * vx + ay * vy + az * vz];
  const s = (uv * av - vv * au) / (uu * vv - uv * uv);
  const t = (uv * au - uu * av) / (uu * vv - uv * uv);
  if (s >= 0 && t >= 0 && s + t <= 1)
    return (ax + s * ux + t * vx) ** 2 + (ay + s * uy + t * vy) ** 2 + (az + s * uz + t * vz) ** 2;
  const toFarSide = segmentDistance2(ax + ux, ay + uy, az + uz, vx - ux, vy - uy, vz - uz);
  return Math.min(toFarSide, segmentDistance2(ax, ay, az, ux, uy, uz), segmentDistance2(ax, ay, az, vx, vy, vz));
}

/** For each triangle: its middle, and how far its corners lie from that. */
export function ballsOf({ positions, triangles }: Faces): { middles: Float64Array; radii: Float64Array } {
  const middles = new Float64Array(triangles.length);
  const radii = new Float64Array(triangles.length / 3);
  for (let first = 0; first < triangles.length; first += 3) {
    for (let axis = 0; axis < 3; axis++)
      middles[first + axis] =
        (positions[3 * triangles[first] + axis] +
          positions[3 * triangles[first + 1] + axis] +
          positions[3 * triangles[first + 2] + axis]) /
        3;
    let most2 = 0;
    for (let corner = first; corner < first + 3; corner++) {
      const at = 3 * triangles[corner];
      most2 = Math.max(
        most2,
        (positions[at] - middles[first]) ** 2 +
          (positions[at + 1] - middles[first + 1]) ** 2 +
          (positions[at + 2] - middles[first + 2]) ** 2,
      );
    }
    radii[first / 3] = Math.sqrt(most2);
  }
  return { middles, radii };
}
