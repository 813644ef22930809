// The small RBF fit round one place (Casciola, Lazzaro, Montefusco and Morigi 2006). It is made to what a plane leaves
// over, since neither function reproduces a slope.

import { solveByCholesky, solveByQr } from '../../math/dense.js';
import type { Sites } from './sites.js';

export type Rbf = 'imq' | 'wendland';

export const INTERPOLATED_SITES = 9;
export const LEAST_SQUARES_SITES = 20;
const LEAST_SQUARES_CENTRES = 6;
const MOST_SITES = 32;
/** In mean distances of the sites. Flatter functions are more accurate on smooth data, and swing more at steps. */
const WIDTHS: Record<Rbf, number> = { imq: 1, wendland: 4 };
/** Levels the plane across sites that lie nearly in a line. In squared mean distances. */
const LEVELLING = 1e-2;

export class LocalFit {
  /** The distance of the farthest site. */
  radius = 0;
  readonly #isWendland: boolean;
  readonly #width: number;
  readonly #x = new Float64Array(MOST_SITES);
  readonly #y = new Float64Array(MOST_SITES);
  readonly #rest = new Float64Array(MOST_SITES);
  readonly #weights = new Float64Array(MOST_SITES);
  readonly #matrix = new Float64Array(MOST_SITES * MOST_SITES);
  /** Its height at the place, and its slopes. */
  readonly #plane = new Float64Array(3);
  #centres = 0;
  #scale2 = 0.5;

  constructor(rbf: Rbf) {
    [this.#isWendland, this.#width] = [rbf === 'wendland', WIDTHS[rbf]];
  }

  #basis(centre: number, x: number, y: number): number {
    const square = ((x - this.#x[centre]) ** 2 + (y - this.#y[centre]) ** 2) * this.#scale2;
    if (!this.#isWendland) return 1 / Math.sqrt(1 + square);
    const rest = square < 1 ? 1 - Math.sqrt(square) : 0;
    return rest * rest * rest * rest * (5 - 4 * rest);
  }

  #fitPlane(count: number, spread: number): void {
    const [xs, ys, rest] = [this.#x, this.#y, this.#rest];
    let [x, y, z, xx, xy, yy, xz, yz] = [0, 0, 0, 0, 0, 0, 0, 0];
    for (let at = 0; at < count; at++) {
      x += xs[at] / count;
      y += ys[at] / count;
      z += rest[at] / count;
    }
    for (let at = 0; at < count; at++) {
      xx += (xs[at] - x) ** 2;
      xy += (xs[at] - x) * (ys[at] - y);
      yy += (ys[at] - y) ** 2;
      xz += (xs[at] - x) * (rest[at] - z);
      yz += (ys[at] - y) * (rest[at] - z);
    }
    const levelling = xx * yy - xy * xy > LEVELLING * (xx + yy) ** 2 ? 0 : LEVELLING * count * spread ** 2;
    const determinant = (xx + levelling) * (yy + levelling) - xy * xy;
    const alongX = ((yy + levelling) * xz - xy * yz) / determinant;
    const alongY = ((xx + levelling) * yz - xy * xz) / determinant;
    this.#plane[0] = z - alongX * x - alongY * y;
    this.#plane[1] = alongX;
    this.#plane[2] = alongY;
    for (let at = 0; at < count; at++) rest[at] -= this.#plane[0] + alongX * xs[at] + alongY * ys[at];
  }

  #interpolate(count: number): void {
    for (let row = 0; row < count; row++) {
      this.#weights[row] = this.#rest[row];
      for (let column = 0; column <= row; column++)
        this.#matrix[row * count + column] = this.#basis(column, this.#x[row], this.#y[row]);
    }
    solveByCholesky(this.#matrix, this.#weights, count);
    this.#centres = count;
  }

  /** The centres are spread through the sites by rank, and moved to the front. */
  #approximate(count: number): void {
    const centres = Math.min(LEAST_SQUARES_CENTRES, Math.floor(count / 3));
    for (let centre = 1; centre < centres; centre++) {
      const site = Math.floor((centre * count) / centres);
      for (const values of [this.#x, this.#y, this.#rest])
        [values[centre], values[site]] = [values[site], values[centre]];
    }
    for (let row = 0, at = 0; row < count; row++) {
      for (let centre = 0; centre < centres; centre++)
        this.#matrix[at++] = this.#basis(centre, this.#x[row], this.#y[row]);
      this.#matrix[at++] = this.#rest[row];
    }
    solveByQr(this.#matrix, count, centres, this.#weights);
    this.#centres = centres;
  }

  /** There must be a site. */
  fit(sites: Sites, chosen: number[], x: number, y: number, interpolates: boolean): void {
    let spread = 0;
    for (let at = 0; at < chosen.length; at++) {
      this.#x[at] = sites.x[chosen[at]] - x;
      this.#y[at] = sites.y[chosen[at]] - y;
      this.#rest[at] = sites.z[chosen[at]];
      this.radius = Math.sqrt(this.#x[at] ** 2 + this.#y[at] ** 2);
      spread += this.radius / chosen.length;
    }
    spread ||= 1;
    this.#scale2 = 1 / (this.#width * spread) ** 2;
    this.#fitPlane(chosen.length, spread);
    if (interpolates) this.#interpolate(chosen.length);
    else this.#approximate(chosen.length);
  }

  /** At an offset from the place. */
  heightAt(x: number, y: number): number {
    let height = this.#plane[0] + this.#plane[1] * x + this.#plane[2] * y;
    for (let centre = 0; centre < this.#centres; centre++) height += this.#weights[centre] * this.#basis(centre, x, y);
    return height;
  }
}
