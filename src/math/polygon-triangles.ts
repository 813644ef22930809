// Triangulates a polygon with holes, and keeps every one of its corners.

import earcut from 'earcut';

/** As a share of an edge's length: a corner this near lies on it. */
const ON_EDGE = 1e-9;
/** As a share of its terms. Four corners on one circle must not be turned to and fro. */
const CIRCLE_DOUBT = 1e-9;

export type Corner = [x: number, y: number];

/** Twice the area, and positive if they run anticlockwise. */
function turnOf(a: Corner, b: Corner, c: Corner): number {
  return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
}

/** Positive if the ring runs anticlockwise. */
export function ringArea(ring: Corner[]): number {
  return ring.reduce((sum, corner, at) => sum + turnOf(ring[0], corner, ring[(at + 1) % ring.length]), 0) / 2;
}

export function ringHolds(ring: Corner[], [x, y]: Corner): boolean {
  const crossed = ring.filter(([fromX, fromY], at) => {
    const [toX, toY] = ring[(at + 1) % ring.length];
    return fromY > y !== toY > y && x < fromX + ((y - fromY) * (toX - fromX)) / (toY - fromY);
  });
  return crossed.length % 2 === 1;
}

function liesBetween(a: Corner, b: Corner, corner: Corner): boolean {
  const length2 = (b[0] - a[0]) ** 2 + (b[1] - a[1]) ** 2;
  const along = (corner[0] - a[0]) * (b[0] - a[0]) + (corner[1] - a[1]) * (b[1] - a[1]);
  return along > 0 && along < length2 && Math.abs(turnOf(a, b, corner)) <= ON_EDGE * length2;
}

function isInCircle(a: Corner, b: Corner, c: Corner, corner: Corner): boolean {
  const lift = ([x, y]: Corner): number => (x - corner[0]) ** 2 + (y - corner[1]) ** 2;
  const terms = [lift(a) * turnOf(corner, b, c), lift(b) * turnOf(corner, c, a), lift(c) * turnOf(corner, a, b)];
  return terms[0] + terms[1] + terms[2] > CIRCLE_DOUBT * Math.max(...terms.map(Math.abs));
}

/** Anticlockwise triangles, kept as the corner that lies to the left of each edge. */
class Triangulation {
  readonly #corners: Corner[];
  readonly #leftOf = new Map<number, number>();

  constructor(corners: Corner[]) {
    this.#corners = corners;
  }

  #key(from: number, to: number): number {
    return from * this.#corners.length + to;
  }

  #ends(key: number): [number, number] {
    return [Math.floor(key / this.#corners.length), key % this.#corners.length];
  }

  add(a: number, b: number, c: number): void {
    this.#leftOf.set(this.#key(a, b), c).set(this.#key(b, c), a).set(this.#key(c, a), b);
  }

  /** earcut passes over corners that lie in a row. `next` has the corner that follows each on its ring. */
  takeInSkipped(next: number[]): void {
    const corners = this.#corners;
    // The loop also meets the edges that it adds.
    for (const [key, c] of this.#leftOf) {
      const [a, b] = this.#ends(key);
      if (next[a] === b || this.#leftOf.has(this.#key(b, a))) continue;
      const skipped = corners.findIndex((corner, at) => at !== c && liesBetween(corners[a], corners[b], corner));
      if (skipped < 0) continue;
      this.#leftOf.delete(key);
      this.add(a, skipped, c);
      this.add(skipped, b, c);
    }
  }

  /** Lawson's flips, which leave no sliver along a side that is all but straight. */
  makeDelaunay(): void {
    const open = [...this.#leftOf.keys()];
    for (let key = open.pop(); key !== undefined; key = open.pop()) {
      const [a, b] = this.#ends(key);
      const [c, d] = [this.#leftOf.get(key), this.#leftOf.get(this.#key(b, a))];
      if (c === undefined || d === undefined) continue;
      const [from, to, left, right] = [a, b, c, d].map((corner) => this.#corners[corner]);
      if (!isInCircle(from, to, left, right) || turnOf(from, right, left) <= 0 || turnOf(right, to, left) <= 0)
        continue;
      this.#leftOf.delete(key);
      this.#leftOf.delete(this.#key(b, a));
      this.add(a, d, c);
      this.add(d, b, c);
      open.push(this.#key(a, d), this.#key(d, b), this.#key(b, c), this.#key(c, a));
    }
  }

  get triangles(): number[] {
    return [...this.#leftOf].flatMap(([key, c]) => {
      const [a, b] = this.#ends(key);
      return a < b && a < c ? [a, b, c] : [];
    });
  }
}

/** The outline runs anticlockwise, and the holes after it clockwise. Triangles number the corners of all rings in turn. */
export function polygonTriangles(rings: Corner[][]): number[] {
  const [[originX, originY]] = rings[0];
  const corners = rings.flat().map(([x, y]): Corner => [x - originX, y - originY]);
  const [starts, next]: number[][] = [[], []];
  for (const ring of rings) {
    const start = next.length;
    starts.push(start);
    for (const at of ring.keys()) next.push(start + ((at + 1) % ring.length));
  }
  const ears = earcut(corners.flat(), starts.slice(1));
  const triangulation = new Triangulation(corners);
  for (let at = 0; at < ears.length; at += 3) triangulation.add(ears[at], ears[at + 1], ears[at + 2]);
  triangulation.takeInSkipped(next);
  triangulation.makeDelaunay();
  return triangulation.triangles;
}
