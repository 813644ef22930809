// Exact distances from places to a patch's triangles.

import { PlaceGrid } from '../core/place-grid.js';

/** In voxels. Triangles are found by their middles, and few reach farther from those. */
const TRIANGLE_REACH = 1.5;

function segmentDistance2(ax: number, ay: number, az: number, ux: number, uy: number, uz: number): number {
  const share = Math.max(0, Math.min(1, -(ax * ux + ay * uy + az * uz) / (ux * ux + uy * uy + uz * uz || 1)));
  return (ax + share * ux) ** 2 + (ay + share * uy) ** 2 + (az + share * uz) ** 2;
}

/** Squared. */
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
  const [ux, uy, uz] = [
    positions[b] - positions[a],
    positions[b + 1] - positions[a + 1],
    positions[b + 2] - positions[a + 2],
  ];
  const [vx, vy, vz] = [
    positions[c] - positions[a],
    positions[c + 1] - positions[a + 1],
    positions[c + 2] - positions[a + 2],
  ];
  const [uu, uv, vv] = [ux * ux + uy * uy + uz * uz, ux * vx + uy * vy + uz * vz, vx * vx + vy * vy + vz * vz];
  const [au, av] = [ax * ux + ay * uy + az * uz, ax * vx + ay * vy + az * vz];
  const s = (uv * av - vv * au) / (uu * vv - uv * uv);
  const t = (uv * au - uu * av) / (uu * vv - uv * uv);
  if (s >= 0 && t >= 0 && s + t <= 1)
    return (ax + s * ux + t * vx) ** 2 + (ay + s * uy + t * vy) ** 2 + (az + s * uz + t * vz) ** 2;
  const toFarSide = segmentDistance2(ax + ux, ay + uy, az + uz, vx - ux, vy - uy, vz - uz);
  return Math.min(toFarSide, segmentDistance2(ax, ay, az, ux, uy, uz), segmentDistance2(ax, ay, az, vx, vy, vz));
}

export class SurfaceDistance {
  readonly #positions: Float64Array;
  readonly #triangles: Uint32Array;
  readonly #voxel: number;
  readonly #grid: PlaceGrid;

  constructor(positions: Float64Array, triangles: Uint32Array, voxel: number) {
    [this.#positions, this.#triangles, this.#voxel] = [positions, triangles, voxel];
    const middles = new Float64Array(triangles.length);
    for (let at = 0; at < triangles.length; at++) {
      for (let axis = 0; axis < 3; axis++) middles[at - (at % 3) + axis] += positions[3 * triangles[at] + axis] / 3;
    }
    this.#grid = new PlaceGrid(middles, 3 * voxel);
  }

  /** Infinity if it is over `most`. */
  from(x: number, y: number, z: number, most: number): number {
    let least2 = Infinity;
    const visit = (triangle: number): void => {
      least2 = Math.min(least2, triangleDistance2(this.#positions, this.#triangles, triangle, x, y, z));
    };
    // Most points lie almost on the surface, where a narrow search settles it.
    for (let radius = Math.min(most, 0.25 * this.#voxel); ; radius = Math.min(most, Math.sqrt(least2), 3 * radius)) {
      this.#grid.forEachNear(x, y, z, radius + TRIANGLE_REACH * this.#voxel, visit);
      if (Math.sqrt(least2) <= radius) return Math.sqrt(least2);
      if (radius === most) return Infinity;
    }
  }
}
