/** The least-squares plane z = f(x, y) through places, which should be given from an origin among them. */
export class PlaneFit {
  count = 0;
  slopeX = 0;
  slopeY = 0;
  /** The height at the origin. */
  height = 0;
  /** The variance of that height, in that of one place's. It is large if the origin is far from the places' middle. */
  leverage = 0;
  readonly #sums = new Float64Array(8);

  clear(): void {
    this.count = 0;
    this.#sums.fill(0);
  }

  add(x: number, y: number, z: number): void {
    const sums = this.#sums;
    this.count++;
    sums[0] += x;
    sums[1] += y;
    sums[2] += z;
    sums[3] += x * x;
    sums[4] += x * y;
    sums[5] += y * y;
    sums[6] += x * z;
    sums[7] += y * z;
  }

  /** `damping` is a squared length. It levels the plane across places that spread less than that. */
  solve(damping: number): this {
    const { count } = this;
    const sums = this.#sums;
    const x = sums[0] / count;
    const y = sums[1] / count;
    const xx = sums[3] - x * sums[0] + damping;
    const xy = sums[4] - x * sums[1];
    const yy = sums[5] - y * sums[1] + damping;
    const xz = sums[6] - x * sums[2];
    const yz = sums[7] - y * sums[2];
    const determinant = xx * yy - xy * xy;
    this.slopeX = (yy * xz - xy * yz) / determinant;
    this.slopeY = (xx * yz - xy * xz) / determinant;
    this.height = sums[2] / count - this.slopeX * x - this.slopeY * y;
    this.leverage = 1 / count + (yy * x * x - 2 * xy * x * y + xx * y * y) / determinant;
    return this;
  }
}
