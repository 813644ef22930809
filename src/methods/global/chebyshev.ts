// Interpolation on a cube's grid of Chebyshev nodes. The cube is [−1, 1]³, and x runs fastest through the grid.

export class Chebyshev {
  readonly order: number;
  readonly size: number;
  /** Along one axis. */
  readonly nodes: number[];
  /** Of every node of the grid. */
  readonly places: number[][];
  readonly #scales: number[];
  readonly #weights: Float64Array[];

  constructor(order: number) {
    this.order = order;
    this.size = order ** 3;
    this.nodes = Array.from({ length: order }, (_, node) => Math.cos(((node + 0.5) * Math.PI) / order));
    this.#scales = this.nodes.map((own) => 1 / this.nodes.reduce((all, other) => all * (own - other || 1), 1));
    this.#weights = [0, 1, 2].map(() => new Float64Array(order));
    this.places = Array.from({ length: this.size }, (_, node) =>
      [0, 1, 2].map((axis) => this.nodes[Math.floor(node / order ** axis) % order]),
    );
  }

  /** Lagrange's polynomials, as the products of the factors before and after each node. */
  #weigh(axis: number, place: number): Float64Array {
    const { nodes, order } = this;
    const weights = this.#weights[axis];
    for (let node = 0, before = 1; node < order; before *= place - nodes[node++])
      weights[node] = before * this.#scales[node];
    for (let node = order - 1, after = 1; node >= 0; after *= place - nodes[node--]) weights[node] *= after;
    return weights;
  }

  interpolate(values: Float64Array, x: number, y: number, z: number): number {
    const { order } = this;
    const [alongX, alongY, alongZ] = [this.#weigh(0, x), this.#weigh(1, y), this.#weigh(2, z)];
    let sum = 0;
    for (let slice = 0, at = 0; slice < order; slice++) {
      for (let row = 0; row < order; row++) {
        let inRow = 0;
        for (let column = 0; column < order; column++) inRow += alongX[column] * values[at++];
        sum += inRow * alongY[row] * alongZ[slice];
      }
    }
    return sum;
  }

  /** The reverse: shares a source's weight out among the nodes. */
  spread(values: Float64Array, x: number, y: number, z: number, weight: number): void {
    const { order } = this;
    const [alongX, alongY, alongZ] = [this.#weigh(0, x), this.#weigh(1, y), this.#weigh(2, z)];
    for (let slice = 0, at = 0; slice < order; slice++) {
      for (let row = 0; row < order; row++) {
        const inRow = weight * alongY[row] * alongZ[slice];
        for (let column = 0; column < order; column++) values[at++] += inRow * alongX[column];
      }
    }
  }

  /** The same polynomial on the nodes of one octant, an axis at a time. */
  narrow(values: Float64Array, octant: number): Float64Array {
    const { order, size } = this;
    let current = values;
    for (let axis = 0, stride = 1; axis < 3; axis++, stride *= order) {
      const next = new Float64Array(size);
      const rows = this.nodes.map((node) => this.#weigh(0, (node + ((octant >> axis) & 1 ? 1 : -1)) / 2).slice());
      for (let at = 0; at < size; at++) {
        const own = Math.floor(at / stride) % order;
        for (let node = 0; node < order; node++) next[at] += rows[own][node] * current[at + (node - own) * stride];
      }
      current = next;
    }
    return current;
  }
}
