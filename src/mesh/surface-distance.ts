// Exact distances from places to triangles, by the kernel.

import { TRIANGLE_BYTES } from '../core/kernel-constants.js';
import type { Kernel } from '../kernel/kernel.js';
import type { Faces } from './patch.js';

/** What the kernel's arena must have for each triangle. */
export const ARENA_BYTES_PER_TRIANGLE = 2 * TRIANGLE_BYTES + 64;
/** V8 optimises WebAssembly for a function's next call, so one long call would run slowly to its end. */
const SLICE_PLACES = 1024;

/** Writes each triangle as the kernel reads it: a corner in float64, and two edges in float32. */
export function packTriangles({ positions, triangles }: Faces, into: Uint8Array): void {
  const doubles = new Float64Array(into.buffer, into.byteOffset, into.length / 8);
  const floats = new Float32Array(into.buffer, into.byteOffset, into.length / 4);
  for (let first = 0, to = 0; first < triangles.length; first += 3, to += TRIANGLE_BYTES / 8) {
    for (let axis = 0; axis < 3; axis++) {
      const corner = positions[3 * triangles[first] + axis];
      doubles[to + axis] = corner;
      floats[2 * to + 6 + axis] = positions[3 * triangles[first + 1] + axis] - corner;
      floats[2 * to + 9 + axis] = positions[3 * triangles[first + 2] + axis] - corner;
    }
  }
}

/** It lasts until the kernel's arena is emptied. */
export class SurfaceDistance {
  readonly #kernel: Kernel;
  readonly #places: Float64Array;
  readonly #squares: Float32Array;

  /** `packed` is in the kernel's memory, and has a triangle or more. */
  constructor(kernel: Kernel, packed: Uint8Array) {
    this.#kernel = kernel;
    [this.#places, this.#squares] = [kernel.take('float64', 3 * SLICE_PLACES), kernel.take('float32', SLICE_PLACES)];
    kernel.indexTriangles(packed.byteOffset, packed.length / TRIANGLE_BYTES);
  }

  /** Empties the arena for the purpose. */
  static of(kernel: Kernel, part: Faces): SurfaceDistance {
    kernel.clear();
    const packed = kernel.take('uint8', (TRIANGLE_BYTES * part.triangles.length) / 3);
    packTriangles(part, packed);
    return new SurfaceDistance(kernel, packed);
  }

  /** Lowers each place's squared distance to that from the triangles. One that is within `enough` need not be exact. */
  lower(places: Float64Array, squares: Float32Array, enough = 0): void {
    for (let first = 0; first < squares.length; first += SLICE_PLACES) {
      const some = squares.subarray(first, first + SLICE_PLACES);
      this.#places.set(places.subarray(3 * first, 3 * (first + some.length)));
      this.#squares.set(some);
      this.#kernel.lowerDistances(this.#places.byteOffset, some.length, this.#squares.byteOffset, enough);
      some.set(this.#squares.subarray(0, some.length));
    }
  }
}
