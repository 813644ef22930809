// A part, made ready for meshoptimizer.

import { boundsOfPlaces, longestSide } from '../../core/bounds.js';
import { joined } from '../../core/bytes.js';
import { collectIfCrowded } from '../../core/garbage.js';
import { release } from '../../core/release.js';
import { partedBy, rowsOf, runsOf, vertexCount } from '../part.js';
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

/** What meshoptimizer is given. */
interface Piece {
  triangles: Uint32Array;
  places: Float32Array;
  colors: Float32Array;
  locks: Uint8Array;
}

/** meshoptimizer takes about 150 bytes a triangle, and never gives them back. Most cells have fewer than this. */
const MOST_AT_ONCE = 160_000;

function measuredFrom(corner: Float64Array, positions: Float64Array): Float32Array {
  const places = new Float32Array(positions.length);
  for (let at = 0; at < positions.length; at += 3)
    for (let axis = 0; axis < 3; axis++) places[at + axis] = positions[at + axis] - corner[axis];
  return places;
}

export class Reducer {
  /** 1 for each vertex that must stay. At first, those that other parts share. */
  readonly locks: Uint8Array;
  /** The longest side of the part's box. */
  readonly extent: number;
  readonly #isLarge: boolean;
  readonly #simplifier: Simplifier;
  readonly #places: Float32Array;
  readonly #colors: Float32Array;

  private constructor(simplifier: Simplifier, part: Part) {
    const bounds = boundsOfPlaces(part.positions);
    this.extent = longestSide(bounds);
    this.#isLarge = part.triangles.length > 3 * MOST_AT_ONCE;
    this.#simplifier = simplifier;
    this.#places = measuredFrom(Float64Array.from(bounds.min), part.positions);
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

  #collapse({ triangles, places, colors, locks }: Piece, { error, stain }: Tolerance, keepsBorders: boolean): Reduced {
    const weights = colors.length > 0 ? Array(3).fill(error / (255 * stain)) : [];
    const [reduced, reached] = this.#simplifier.simplifyWithAttributes(
      triangles,
      places,
      3,
      colors,
      weights.length,
      weights,
      locks,
      0,
      error,
      keepsBorders ? ['ErrorAbsolute', 'LockBorder'] : ['ErrorAbsolute'],
    );
    return { triangles: reduced, error: reached };
  }

  /** Some triangles with only their own vertices. `vertices` has the numbers that those have in the part. */
  #pieceOf(triangles: Uint32Array, isShared: Uint8Array): Piece & { vertices: number[] } {
    const numbers = new Int32Array(this.locks.length).fill(-1);
    const vertices: number[] = [];
    const renumbered = triangles.map((vertex) => {
      if (numbers[vertex] < 0) numbers[vertex] = vertices.push(vertex) - 1;
      return numbers[vertex];
    });
    const rowsOf = (values: Float32Array): Float32Array =>
      new Float32Array(values.length > 0 ? 3 * vertices.length : 0).map(
        (_, at) => values[3 * vertices[Math.floor(at / 3)] + (at % 3)],
      );
    const locks = Uint8Array.from(vertices, (vertex) => this.locks[vertex] | isShared[vertex]);
    release(numbers);
    return { triangles: renumbered, places: rowsOf(this.#places), colors: rowsOf(this.#colors), locks, vertices };
  }

  /** 1 for each vertex that more than one of the lists uses. */
  #sharedBy(lists: Uint32Array[]): Uint8Array {
    const [lastUser, isShared] = [new Uint16Array(this.locks.length), new Uint8Array(this.locks.length)];
    for (const [at, triangles] of lists.entries()) {
      for (const vertex of triangles) {
        if (lastUser[vertex] !== 0 && lastUser[vertex] !== at + 1) isShared[vertex] = 1;
        lastUser[vertex] = at + 1;
      }
    }
    return isShared;
  }

  /** Triangles come in brick order, so each run of them is a compact piece. The seams between the runs are done last. */
  #inRuns(triangles: Uint32Array, collapse: (piece: Piece) => Reduced): Reduced {
    let error = 0;
    const reduce = (some: Uint32Array, isShared: Uint8Array): Uint32Array => {
      collectIfCrowded();
      const piece = this.#pieceOf(some, isShared);
      const reduced = collapse(piece);
      error = Math.max(error, reduced.error);
      return reduced.triangles.map((vertex) => piece.vertices[vertex]);
    };
    const count = Math.ceil(triangles.length / 3 / MOST_AT_ONCE);
    const runs = runsOf(triangles, Math.ceil(triangles.length / 3 / count));
    const isOnSeam = this.#sharedBy(runs);
    const all = joined(runs.map((run) => reduce(run, isOnSeam)));
    const [seams, rest] = partedBy(all, isOnSeam);
    return { triangles: seams.length > 0 ? joined([rest, reduce(seams, this.#sharedBy([rest, seams]))]) : rest, error };
  }

  /** Collapses edges for as long as the error allows. */
  within(triangles: Uint32Array, tolerance: Tolerance, keepsBorders: boolean): Reduced {
    const collapse = (piece: Piece): Reduced => this.#collapse(piece, tolerance, keepsBorders);
    if (this.#isLarge) return this.#inRuns(triangles, collapse);
    return collapse({ triangles, places: this.#places, colors: this.#colors, locks: this.locks });
  }

  /** Reaches the count whatever the topology, by merging vertices on a grid. */
  downTo(triangles: Uint32Array, count: number): Reduced {
    const [reduced, reached] = this.#simplifier.simplifySloppy(triangles, this.#places, 3, this.locks, 3 * count, 1);
    return { triangles: reduced, error: reached * this.extent };
  }
}
