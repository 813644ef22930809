// A closed slab, by marching squares: a top, a bottom, and a band round its outline.

import type { Nodes } from './nodes.js';
import { MODEL } from './records.js';
import type { Sketch } from './sketch.js';

/** A node has a top and a bottom vertex for itself, and for the outline on its edges to the east and the north. */
const PLACES = 3;
export const SLAB_SLOTS = 2 * PLACES;
/** The outline keeps this share of an edge clear of its nodes. */
const CLEAR = 0.08;

export interface SlabShape {
  firstSlot: number;
  /** The share of its thickness that is left at the outline, and where in it that lies, from the bottom. */
  rim: number;
  rimHeight: number;
}

export class SlabMesher {
  readonly #nodes: Nodes;
  readonly #sketch: Sketch;
  readonly #ring: number[];
  readonly #shape: SlabShape;
  /** The top vertices. Each bottom is the next. */
  readonly #tops: Int32Array;

  constructor(nodes: Nodes, sketch: Sketch, columns: number, shape: SlabShape) {
    this.#nodes = nodes;
    this.#sketch = sketch;
    this.#ring = [0, 1, columns + 1, columns];
    this.#shape = shape;
    this.#tops = new Int32Array(PLACES * nodes.heights.length).fill(-1);
  }

  #isInside(node: number): boolean {
    return this.#nodes.part(node, MODEL.inside) > 0;
  }

  /** At a node inside, or with another node outside, on the outline between them. */
  #topAt(inner: number, outer = inner): number {
    const nodes = this.#nodes;
    const node = Math.min(inner, outer);
    const place = outer === inner ? 0 : Math.abs(outer - inner) === 1 ? 1 : 2;
    if (this.#tops[PLACES * node + place] >= 0) return this.#tops[PLACES * node + place];
    const { firstSlot, rim, rimHeight } = this.#shape;
    const from = nodes.part(node, MODEL.inside);
    const to = nodes.part(Math.max(inner, outer), MODEL.inside);
    const share = place === 0 ? 0 : Math.max(CLEAR, Math.min(1 - CLEAR, from / (from - to)));
    const full = nodes.part(inner, MODEL.thickness);
    const thickness = place === 0 ? full : rim * full;
    const bottom = nodes.heights[inner] - full + rimHeight * (full - thickness);
    for (let side = 0; side < 2; side++) {
      const vertex = this.#sketch.addVertex(
        node,
        firstSlot + 2 * place + side,
        place === 1 ? share : 0,
        place === 2 ? share : 0,
        side ? bottom : bottom + thickness,
      );
      // From the air, only the top was seen.
      this.#sketch.describe(vertex, nodes.codes[inner], nodes.colors[inner], 1 - side);
      if (side === 0) this.#tops[PLACES * node + place] = vertex;
    }
    return this.#tops[PLACES * node + place];
  }

  #addBoth(a: number, b: number, c: number): void {
    this.#sketch.addTriangle(a, b, c);
    this.#sketch.addTriangle(a + 1, c + 1, b + 1);
  }

  /** The part of a square that has the run of inside nodes from its `first`th on. */
  #addCut(square: number, inside: number, first: number): void {
    const nodeAt = (at: number): number => square + this.#ring[at % 4];
    const polygon = [this.#topAt(nodeAt(first), nodeAt(first + 3))];
    let last = first;
    for (; (inside >> (last % 4)) & 1; last++) polygon.push(this.#topAt(nodeAt(last)));
    const end = this.#topAt(nodeAt(last - 1), nodeAt(last));
    polygon.push(end);
    // The fan is from the middle node.
    const hub = polygon.length >> 1;
    for (let at = 1; at < polygon.length - 1; at++)
      this.#addBoth(polygon[hub], polygon[(hub + at) % polygon.length], polygon[(hub + at + 1) % polygon.length]);
    this.#sketch.addTriangle(polygon[0], end, end + 1);
    this.#sketch.addTriangle(polygon[0], end + 1, polygon[0] + 1);
  }

  /** The square that has the node at its least corner. Two nodes that touch only across it stay apart. */
  addNode(square: number): void {
    const ring = this.#ring;
    let inside = 0;
    for (let at = 0; at < 4; at++) if (this.#isInside(square + ring[at])) inside |= 1 << at;
    if (inside === 15) {
      const a = this.#topAt(square);
      const c = this.#topAt(square + ring[2]);
      this.#addBoth(a, this.#topAt(square + ring[1]), c);
      this.#addBoth(a, c, this.#topAt(square + ring[3]));
    }
    for (let first = 0; first < 4; first++)
      if ((inside >> first) & 1 && !((inside >> ((first + 3) % 4)) & 1)) this.#addCut(square, inside, first);
  }
}
