// From the node weights of one cube to their distance sums on the nodes of another of its size. By symmetry the 316 offsets
// need 16 matrices, and since |r| scales with the cube, all levels share them. Each is made when it is first needed.

import type { Kernel } from '../../kernel/kernel.js';
import type { Chebyshev } from './chebyshev.js';

const MATRICES = 16;

function paddedSize(order: number): number {
  return 4 * Math.ceil(order ** 3 / 4);
}

export function translationBytes(order: number): number {
  return 8 * MATRICES * paddedSize(order) ** 2;
}

interface Translation {
  matrix: Float64Array;
  /** The matrix's row and column for each node. */
  turned: Uint16Array;
}

export class Translations {
  readonly #kernel: Kernel;
  readonly #grid: Chebyshev;
  readonly #matrices = new Map<string, Float64Array>();
  readonly #byOffset: Translation[] = [];
  readonly #weights: Float64Array;
  readonly #sums: Float64Array;

  constructor(kernel: Kernel, grid: Chebyshev) {
    [this.#kernel, this.#grid] = [kernel, grid];
    [this.#weights, this.#sums] = [0, 1].map(() => kernel.take('float64', paddedSize(grid.order)).fill(0));
  }

  #makeMatrix(offset: number[]): Float64Array {
    const { length } = this.#weights;
    const matrix = this.#kernel.take('float64', length * length).fill(0);
    const { places } = this.#grid;
    for (const [row, target] of places.entries()) {
      const [x, y, z] = target.map((at, axis) => at - 2 * offset[axis]);
      for (let column = 0; column < places.length; column++) {
        const source = places[column];
        matrix[row * length + column] = Math.sqrt((source[0] - x) ** 2 + (source[1] - y) ** 2 + (source[2] - z) ** 2);
      }
    }
    this.#matrices.set(offset.join(), matrix);
    return matrix;
  }

  #makeTranslation(offset: number[]): Translation {
    const { order, size } = this.#grid;
    const axes = [0, 1, 2].sort((a, b) => Math.abs(offset[a]) - Math.abs(offset[b]));
    const plain = axes.map((axis) => Math.abs(offset[axis]));
    const turned = new Uint16Array(size).map((_, node) =>
      axes.reduce((sum, axis, rank) => {
        const along = Math.floor(node / order ** axis) % order;
        return sum + (offset[axis] < 0 ? order - 1 - along : along) * order ** rank;
      }, 0),
    );
    return { matrix: this.#matrices.get(plain.join()) ?? this.#makeMatrix(plain), turned };
  }

  /** `offset` counts cubes from the target to the source, and `half` is half their side. */
  add(offset: number[], half: number, weights: Float64Array, sums: Float64Array): void {
    const key = offset.reduce((sum, along) => 7 * sum + along + 3, 0);
    this.#byOffset[key] ??= this.#makeTranslation(offset);
    const { matrix, turned } = this.#byOffset[key];
    for (let node = 0; node < turned.length; node++) this.#weights[turned[node]] = weights[node];
    this.#kernel.multiplyMatrix(
      matrix.byteOffset,
      this.#weights.byteOffset,
      this.#weights.length,
      this.#sums.byteOffset,
    );
    for (let node = 0; node < turned.length; node++) sums[node] += half * this.#sums[turned[node]];
  }
}
