// Finds where a mesh's triangles pass through each other.

import Flatbush from 'flatbush';
import { orient2d, orient3d } from 'robust-predicates';
import type { Vector } from '../../core/bounds.js';
import { release } from '../../core/release.js';
import { vectorAt } from '../../math/vectors.js';
import type { Faces } from '../../mesh/patch.js';

/** In voxels. Each vertex is judged as if it lay up to so far off, so that no four lie in one plane. */
const JITTER = 1e-8;
/** How far x and y are sheared for each unit of z, so that no wall is seen edge on from above. */
const SHEAR = [0.3183, 0.1732];

/** Where an edge passes through a triangle. */
export interface Piercing {
  from: number;
  to: number;
  /** How far along the edge. */
  share: number;
  triangle: number;
  /** The weights of the triangle's second and third corners. */
  weights: [number, number];
}

/** Two triangles meet along a line. Each end is a piercing, or a vertex that both have. */
export interface Crossing {
  pair: [number, number];
  ends: (Piercing | number)[];
}

/** From −1 to 1, and the same on every machine. */
export function scatterOf(seed: number): number {
  const once = Math.imul(seed ^ (seed >>> 15) ^ 0x9e3779b9, 0x85ebca6b);
  const twice = Math.imul(once ^ (once >>> 13), 0xc2b2ae35);
  return (twice ^ (twice >>> 16)) / 2 ** 31;
}

/** A closed mesh in general position, with an index of its triangles in plan. */
export class Arrangement {
  readonly #places: Float64Array;
  readonly #triangles: Uint32Array;
  readonly #index: Flatbush;

  constructor({ positions, triangles }: Faces, voxel: number) {
    const places = positions.map((value, at) => (value - positions[at % 3]) / voxel + JITTER * scatterOf(at));
    for (let at = 0; at < places.length; at++) if (at % 3 < 2) places[at] += SHEAR[at % 3] * places[at - (at % 3) + 2];
    [this.#places, this.#triangles, this.#index] = [places, triangles, new Flatbush(triangles.length / 3)];
    for (let triangle = 0; triangle < triangles.length / 3; triangle++) this.#index.add(...this.#planOf(triangle));
    this.#index.finish();
  }

  #extreme(pick: typeof Math.min, triangle: number, axis: number): number {
    const [places, triangles, first] = [this.#places, this.#triangles, 3 * triangle];
    return pick(
      places[3 * triangles[first] + axis],
      places[3 * triangles[first + 1] + axis],
      places[3 * triangles[first + 2] + axis],
    );
  }

  #planOf(triangle: number): [number, number, number, number] {
    return [
      this.#extreme(Math.min, triangle, 0),
      this.#extreme(Math.min, triangle, 1),
      this.#extreme(Math.max, triangle, 0),
      this.#extreme(Math.max, triangle, 1),
    ];
  }

  /** Six times the signed volume between four vertices. Its sign is exact. */
  #volume(a: number, b: number, c: number, d: number): number {
    const at = this.#places;
    // biome-ignore format: a vertex to a line
    return orient3d(
      at[3 * a], at[3 * a + 1], at[3 * a + 2],
      at[3 * b], at[3 * b + 1], at[3 * b + 2],
      at[3 * c], at[3 * c + 1], at[3 * c + 2],
      at[3 * d], at[3 * d + 1], at[3 * d + 2],
    );
  }

  #piercing(from: number, to: number, triangle: number): Piercing | undefined {
    const a = this.#triangles[3 * triangle];
    const b = this.#triangles[3 * triangle + 1];
    const c = this.#triangles[3 * triangle + 2];
    if (from === a || from === b || from === c || to === a || to === b || to === c) return undefined;
    const start = this.#volume(a, b, c, from);
    const end = this.#volume(a, b, c, to);
    if (start * end >= 0) return undefined;
    const ofA = this.#volume(from, to, b, c);
    const ofB = this.#volume(from, to, c, a);
    const ofC = this.#volume(from, to, a, b);
    if (ofA * ofB <= 0 || ofB * ofC <= 0) return undefined;
    const sum = ofA + ofB + ofC;
    return { from, to, share: start / (start - end), triangle, weights: [ofB / sum, ofC / sum] };
  }

  #addPiercings(edged: number, pierced: number, ends: Crossing['ends']): void {
    for (let corner = 0; corner < 3; corner++) {
      const start = this.#triangles[3 * edged + corner];
      const end = this.#triangles[3 * edged + ((corner + 1) % 3)];
      const piercing = this.#piercing(Math.min(start, end), Math.max(start, end), pierced);
      if (piercing) ends.push(piercing);
    }
  }

  /** The triangle comes first in each pair. A piercing has the same numbers whichever triangle it is found for. */
  crossingsOf(one: number, isAsked: (other: number) => boolean): Crossing[] {
    const [low, high] = [this.#extreme(Math.min, one, 2), this.#extreme(Math.max, one, 2)];
    const mayCross = (other: number): boolean =>
      other !== one &&
      isAsked(other) &&
      this.#extreme(Math.min, other, 2) <= high &&
      this.#extreme(Math.max, other, 2) >= low;
    const found: Crossing[] = [];
    for (const other of this.#index.search(...this.#planOf(one), mayCross)) {
      const ends: Crossing['ends'] = [];
      this.#addPiercings(one, other, ends);
      this.#addPiercings(other, one, ends);
      if (ends.length === 0) continue;
      const shared = vectorAt(this.#triangles, one).filter((vertex) =>
        vectorAt(this.#triangles, other).includes(vertex),
      );
      found.push({ pair: [one, other], ends: [...ends, ...shared] });
    }
    return found;
  }

  /** Each once. With `near`, only those of the triangles at these vertices. */
  *crossings(near?: Set<number>): Generator<Crossing> {
    const triangles = this.#triangles;
    const isNear = new Uint8Array(triangles.length / 3).fill(near ? 0 : 1);
    for (let corner = 0; near && corner < triangles.length; corner++)
      if (near.has(triangles[corner])) isNear[Math.floor(corner / 3)] = 1;
    for (let one = 0; one < isNear.length; one++)
      if (isNear[one]) yield* this.crossingsOf(one, (other) => other > one || !isNear[other]);
  }

  release(): void {
    release(this.#places, new Uint8Array(this.#index.data));
  }

  /** How many times the mesh winds round a place just in front of a triangle, where its corners have these weights. */
  windingBefore(triangle: number, [second, third]: [number, number]): number {
    const cornersOf = (of: number): Vector[] =>
      vectorAt(this.#triangles, of).map((vertex) => vectorAt(this.#places, vertex));
    const own = cornersOf(triangle);
    const [x, y, z] = own[0].map(
      (start, axis) => start + second * (own[1][axis] - start) + third * (own[2][axis] - start),
    );
    // The library takes y to point down.
    const facesUp = orient2d(own[0][0], own[0][1], own[1][0], own[1][1], own[2][0], own[2][1]) < 0;
    let winding = facesUp ? 0 : -1;
    for (const other of this.#index.search(x, y, x, y, (each) => each !== triangle)) {
      const [a, b, c] = cornersOf(other);
      const [ofA, ofB, ofC] = [
        [b, c],
        [c, a],
        [a, b],
      ].map(([from, to]) => -orient2d(from[0], from[1], to[0], to[1], x, y));
      if (ofA * ofB <= 0 || ofB * ofC <= 0) continue;
      if ((ofA * (a[2] - z) + ofB * (b[2] - z) + ofC * (c[2] - z)) * ofA > 0) winding += Math.sign(ofA);
    }
    return winding;
  }
}
