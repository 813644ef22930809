// A part, made ready for meshoptimizer.

import { boundsOfPlaces, longestSide } from '../../core/bounds.js';
import { rowsOf, vertexCount } from '../part.js';
import { BORDER, type Part } from '../patch.js';

type Simplifier = typeof import('meshoptimizer/simplifier').MeshoptSimplifier;

export interface Tolerance {
  error: number;
  /** meshoptimizer weighs a change of colour by its area. A change by the whole range may cover a square of this side. */
  stain: number;
}

export interface Reduced {
  triangles: Uint32Array;
  /** meshoptimizer's estimate: a weighted mean, not a bound. */
  error: number;
}

export class Reducer {
  /** 1 for each vertex that must stay. At first, those that other parts share. */
  readonly locks: Uint8Array;
  /** The longest side of the part's box. */
  readonly extent: number;
  readonly #simplifier: Simplifier;
  readonly #places: Float32Array;
  readonly #colors: Float32Array;

  private constructor(simplifier: Simplifier, part: Part) {
    const bounds = boundsOfPlaces(part.positions);
    this.extent = longestSide(bounds);
    this.#simplifier = simplifier;
    this.#places = new Float32Array(part.positions.length);
    for (let at = 0; at < part.positions.length; at++) this.#places[at] = part.positions[at] - bounds.min[at % 3];
    this.#separateTwins();
    this.#colors = new Float32Array(part.colors);
    this.locks = new Uint8Array(vertexCount(part));
    for (const row of rowsOf(part.border)) this.locks[row[BORDER.vertex]] = 1;
  }

  static async of(part: Part): Promise<Reducer> {
    const { MeshoptSimplifier } = await import('meshoptimizer/simplifier');
    await MeshoptSimplifier.ready;
    return new Reducer(MeshoptSimplifier, part);
  }

  /** meshoptimizer takes vertices at one place for one vertex, and would tear the mesh there. */
  #separateTwins(): void {
    const firsts = this.#simplifier.generatePositionRemap(this.#places, 3);
    for (let vertex = 0; vertex < firsts.length; vertex++)
      if (firsts[vertex] !== vertex)
        this.#places[3 * vertex + (vertex % 3)] += this.extent * 2 ** -22 * (1 + (vertex % 7));
  }

  /** Collapses edges for as long as the error allows. */
  within(triangles: Uint32Array, { error, stain }: Tolerance, keepsBorders: boolean): Reduced {
    const weights = this.#colors.length > 0 ? Array(3).fill(error / (255 * stain)) : [];
    const flags = keepsBorders ? (['ErrorAbsolute', 'LockBorder'] as const) : (['ErrorAbsolute'] as const);
    const [reduced, reached] = this.#simplifier.simplifyWithAttributes(
      triangles,
      this.#places,
      3,
      this.#colors,
      weights.length,
      weights,
      this.locks,
      0,
      error,
      [...flags],
    );
    return { triangles: reduced, error: reached };
  }

  /** Reaches the count whatever the topology, by merging vertices on a grid. */
  downTo(triangles: Uint32Array, count: number): Reduced {
    const [reduced, reached] = this.#simplifier.simplifySloppy(triangles, this.#places, 3, this.locks, 3 * count, 1);
    return { triangles: reduced, error: reached * this.extent };
  }
}
