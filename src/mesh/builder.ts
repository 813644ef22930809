// Makes a patch of vertices and triangles, for the methods that contour outside the kernel.

import { ARRAY_TYPES } from '../core/batch.js';
import { attributeArrays, mapAttributes } from './attributes.js';
import { normalise } from './faces.js';
import { borderOf } from './part.js';
import { BORDER, type Patch, unowned } from './patch.js';
import { withPieces } from './pieces.js';

/**
 * Four cubes lie in a ring round a vertex, and `defined` has a bit for each that makes triangles. Returns the bits of
 * those that share the vertex with `cube`: two that touch only there get a vertex each, or it would not be manifold.
 */
export function fanOf(defined: number, cube: number): number {
  return defined === 0b0101 || defined === 0b1010 ? 1 << cube : defined;
}

export function cubesInFan(fan: number): number {
  return (fan & 1) + ((fan >> 1) & 1) + ((fan >> 2) & 1) + (fan >> 3);
}

export class PatchBuilder {
  readonly positions: number[] = [];
  readonly normals: number[] = [];
  /** The caller fills each in for every vertex, or for none. */
  readonly attributes = mapAttributes((): number[] => []);
  readonly #triangles: number[] = [];
  readonly #rows = new Map<number, number[]>();

  /** The normal may have any length. */
  addVertex(position: ArrayLike<number>, normal: ArrayLike<number>): number {
    const length = Math.hypot(normal[0], normal[1], normal[2]) || 1;
    this.normals.push(normal[0] / length, normal[1] / length, normal[2] / length);
    return this.positions.push(position[0], position[1], position[2]) / 3 - 1;
  }

  /** For a vertex that other patches may have too, under this key. That many cubes use it in all. */
  share(vertex: number, key: number[], uses: number): void {
    this.#rows.set(vertex, [...key, vertex, uses, 0]);
  }

  /** Call it once for each lattice cube that uses the vertex. */
  use(vertex: number): void {
    const row = this.#rows.get(vertex);
    if (row) row[BORDER.usesHere]++;
  }

  addTriangle(a: number, b: number, c: number): void {
    this.#triangles.push(a, b, c);
  }

  finish(voxel: number): Patch {
    const [positions, triangles] = [new Float64Array(this.positions), new Uint32Array(this.#triangles)];
    const normals = new Float32Array(this.normals);
    for (let vertex = 0; vertex < normals.length / 3; vertex++) normalise(normals, vertex);
    return withPieces(
      {
        positions,
        normals,
        ...unowned(),
        ...attributeArrays((name, { type }) => new ARRAY_TYPES[type](this.attributes[name])),
        triangles,
        border: borderOf([...this.#rows.values()].filter((row) => row[BORDER.usesHere] < row[BORDER.uses])),
      },
      voxel,
    );
  }
}
