// Ground, water, roofs and walls as one sheet, by 2.5D dual contouring. Each node has a quad. Each square between four
// nodes has one place in plan, with a stack of vertices there: one for each height at which its nodes' surfaces arrive.

import { meanOf } from '../../math/statistics.js';
import { CODE } from '../../mesh/layers.js';
import type { Nodes } from './nodes.js';
import { KIND, MODEL } from './records.js';
import type { Sketch } from './sketch.js';

/** In voxels: vertices of one stack stay this far apart. */
const LEAST_GAP = 0.002;
/** In voxels: a free roof runs on without a wall up to this step. */
const FREE_STEP = 5;
const RING_X = [0, 1, 1, 0];
const RING_Y = [0, 0, 1, 1];

export class SurfaceMesher {
  readonly #nodes: Nodes;
  readonly #sketch: Sketch;
  readonly #columns: number;
  /** From a square to its nodes, anticlockwise. */
  readonly #ring: number[];
  readonly #leastWall: number;
  /** For each square, twice: the vertex of each of its four nodes. A stack's vertices have numbers in turn, from the lowest. */
  readonly #vertices: Int32Array;

  /** Surfaces that arrive within `leastWall` voxels of each other meet without a wall. */
  constructor(nodes: Nodes, sketch: Sketch, columns: number, leastWall: number) {
    this.#nodes = nodes;
    this.#sketch = sketch;
    this.#columns = columns;
    this.#ring = [0, 1, columns + 1, columns];
    this.#leastWall = leastWall;
    this.#vertices = new Int32Array(8 * nodes.heights.length).fill(-1);
  }

  #isInside(node: number): boolean {
    return this.#nodes.part(node, MODEL.kind) !== KIND.outside;
  }

  #groundAt(square: number): number {
    return this.#nodes.heights[square] + this.#nodes.part(square, MODEL.groundRise);
  }

  /** Where the surface of the square's `at`th node arrives at its vertex. */
  #arrival(square: number, at: number): number {
    const nodes = this.#nodes;
    const node = square + this.#ring[at];
    if (nodes.codes[node] === CODE.ground) return this.#groundAt(square);
    const x = nodes.part(square, MODEL.vertexX) - RING_X[at];
    const y = nodes.part(square, MODEL.vertexY) - RING_Y[at];
    return nodes.heights[node] + nodes.part(node, MODEL.slopeX) * x + nodes.part(node, MODEL.slopeY) * y;
  }

  #addVertex(square: number, slot: number, height: number): number {
    return this.#sketch.addVertex(
      square,
      slot,
      this.#nodes.part(square, MODEL.vertexX),
      this.#nodes.part(square, MODEL.vertexY),
      height,
    );
  }

  /** Most squares lie within one surface. */
  #addSingle(square: number): boolean {
    const { codes, colors, isSeen } = this.#nodes;
    const height = this.#arrival(square, 0);
    for (let at = 0; at < 4; at++) {
      const node = square + this.#ring[at];
      if (
        !this.#isInside(node) ||
        codes[node] !== codes[square] ||
        Math.abs(this.#arrival(square, at) - height) > LEAST_GAP
      )
        return false;
    }
    const vertex = this.#sketch.describe(
      this.#addVertex(square, 0, height),
      codes[square],
      colors[square],
      isSeen[square],
    );
    for (let at = 0; at < 4; at++) this.#vertices[8 * square + at] = vertex;
    return true;
  }

  /** Which of the ring's nodes share a vertex. Walls can only be manifold if the ring rises once and falls once. */
  #groupsOf(ring: number[], heights: number[], isInside: boolean[]): number[][] {
    const nodes = this.#nodes;
    const isFree = (at: number): boolean => isInside[at] && nodes.part(ring[at], MODEL.kind) === KIND.freeRoof;
    const isWater = (at: number): boolean => isInside[at] && nodes.codes[ring[at]] === CODE.water;
    const joins = (a: number, b: number): boolean =>
      (isWater(a) && isWater(b)) ||
      Math.abs(heights[a] - heights[b]) < (isFree(a) && isFree(b) ? FREE_STEP : this.#leastWall);
    const groups = [[0]];
    for (let at = 1; at < 4; at++) {
      if (joins(at - 1, at)) groups[groups.length - 1].push(at);
      else groups.push([at]);
    }
    if (groups.length > 1 && joins(3, 0)) groups[0].push(...(groups.pop() as number[]));
    const [lowest, next, third] = [0, 1, 2, 3].sort((a, b) => heights[a] - heights[b]);
    if (groups.length < 4 || (lowest + next) % 2 === 1) return groups;
    heights[third] = heights[next];
    return groups.filter(([at]) => at !== third).map((group) => (group[0] === next ? [next, third] : group));
  }

  #addStack(square: number, variant: number, isInside: boolean[]): void {
    const { codes, colors, isSeen } = this.#nodes;
    const ring = this.#ring.map((by) => square + by);
    const isWater = (at: number): boolean => isInside[at] && codes[ring[at]] === CODE.water;
    // Outside the town, walls go down to the ground or the water.
    const water = ring.findIndex((_, at) => isWater(at));
    const outside = water < 0 ? this.#groundAt(square) : this.#arrival(square, water);
    const heights = ring.map((_, at) => (isInside[at] ? this.#arrival(square, at) : outside));
    const levels = this.#groupsOf(ring, heights, isInside).map((group) => {
      const level = group.some(isWater) ? group.filter(isWater) : group;
      return { group, own: level.find((at) => isInside[at]), height: meanOf(level.map((at) => heights[at])) };
    });
    let below = -Infinity;
    for (const [rank, { group, own, height }] of levels.sort((a, b) => a.height - b.height).entries()) {
      below = Math.max(height, below + LEAST_GAP);
      const node = ring[own ?? isInside.indexOf(true)];
      const vertex = this.#addVertex(square, 4 * variant + rank, below);
      // No point was seen on a wall.
      this.#sketch.describe(
        vertex,
        own === undefined ? CODE.ground : codes[node],
        colors[node],
        levels.length > 1 ? 0 : isSeen[node],
      );
      for (const at of group) this.#vertices[8 * square + 4 * variant + at] = vertex;
    }
  }

  /** Two nodes that touch only here get a stack each. */
  #addStacks(square: number): void {
    const isInside = this.#ring.map((by) => this.#isInside(square + by));
    const isPinched = isInside.every((each, place) => each !== isInside[(place + 1) % 4]);
    for (let variant = 0; variant <= Number(isPinched); variant++)
      this.#addStack(
        square,
        variant,
        isPinched ? isInside.map((each, place) => each && place >> 1 === variant) : isInside,
      );
  }

  /** The vertex of the square's `at`th node, as its `viewer`th sees it. */
  #vertexOf(square: number, at: number, viewer = at): number {
    const known = this.#vertices;
    if (known[8 * square] < 0 && !this.#addSingle(square)) this.#addStacks(square);
    return known[8 * square + at + (viewer > 1 && known[8 * square + 4] >= 0 ? 4 : 0)];
  }

  /** A node's quad has the edge from `start` to `end`. Each is a square, the node's place in it, and its neighbour's. */
  #addWall(start: number, own: number, other: number, end: number, ownAtEnd: number, otherAtEnd: number): void {
    const isOwnInside = this.#isInside(start + this.#ring[own]);
    const viewer = isOwnInside ? own : other;
    const viewerAtEnd = isOwnInside ? ownAtEnd : otherAtEnd;
    let from = this.#vertexOf(start, own, viewer);
    let to = this.#vertexOf(end, ownAtEnd, viewerAtEnd);
    const lastFrom = this.#vertexOf(start, other, viewer);
    const lastTo = this.#vertexOf(end, otherAtEnd, viewerAtEnd);
    while (from !== lastFrom || to !== lastTo) {
      if (Math.abs(lastFrom - from) >= Math.abs(lastTo - to)) {
        this.#sketch.addTriangle(to, from, from + Math.sign(lastFrom - from));
        from += Math.sign(lastFrom - from);
      } else {
        this.#sketch.addTriangle(to, from, to + Math.sign(lastTo - to));
        to += Math.sign(lastTo - to);
      }
    }
  }

  #addQuad(node: number): void {
    const sketch = this.#sketch;
    const a = this.#vertexOf(node - this.#columns - 1, 2);
    const b = this.#vertexOf(node - this.#columns, 3);
    const c = this.#vertexOf(node, 0);
    const d = this.#vertexOf(node - 1, 1);
    // Of the two diagonals, the one that leaves the plumper triangles cannot fold.
    const fromA = Math.min(sketch.areaOf(a, b, c), sketch.areaOf(a, c, d));
    if (fromA >= Math.min(sketch.areaOf(b, c, d), sketch.areaOf(b, d, a))) {
      sketch.addTriangle(a, b, c);
      sketch.addTriangle(a, c, d);
    } else {
      sketch.addTriangle(b, c, d);
      sketch.addTriangle(b, d, a);
    }
  }

  /** Its quad, and the walls towards the east and the north. */
  addNode(node: number): void {
    const columns = this.#columns;
    const isInside = this.#isInside(node);
    if (isInside) this.#addQuad(node);
    if (isInside || this.#isInside(node + 1)) this.#addWall(node - columns, 3, 2, node, 0, 1);
    if (isInside || this.#isInside(node + columns)) this.#addWall(node, 0, 3, node - 1, 1, 2);
  }
}
