// The outer surface of a closed mesh that passes through itself. Triangles are cut where they cross, and what lies
// inside goes. No vertex moves.

import type { Vector } from '../../core/bounds.js';
import { joined } from '../../core/bytes.js';
import { DisjointSets } from '../../math/disjoint-sets.js';
import type { Corner } from '../../math/rings.js';
import type { Edge } from '../../math/triangulate.js';
import { vectorAt } from '../../math/vectors.js';
import { CODE } from '../../mesh/layers.js';
import { trianglesWhere, VertexPlan, vertexCount } from '../../mesh/part.js';
import type { Part } from '../../mesh/patch.js';
import type { Arrangement, Crossing, Piercing } from './crossings.js';
import { type CutTriangle, OWN_CORNERS, piecesOf, placeAlong } from './cut-triangle.js';

const GROUND_CODES: number[] = [CODE.ground, CODE.water];

class Cutter {
  readonly #part: Part;
  readonly plan: VertexPlan;
  readonly triangles = new Map<number, CutTriangle>();
  /** The new vertices, by their piercing or by the three triangles that meet there. */
  readonly #vertices = new Map<Piercing | string, number>();
  /** Where those lie that are copies of a triangle's corner. The others are blends along old edges. */
  readonly within = new Map<number, Vector>();
  /** The old vertices at which a cut ends. */
  readonly ends = new Set<number>();

  constructor(part: Part) {
    [this.#part, this.plan] = [part, new VertexPlan(vertexCount(part))];
  }

  #vertexAt(end: Piercing | number): number {
    if (typeof end === 'number') {
      this.ends.add(end);
      return end;
    }
    const { classes, triangles } = this.#part;
    // Where a trunk enters the ground, the vertex is the ground's. Its colour would streak across the ground otherwise.
    const isGround = vectorAt(triangles, end.triangle).every((vertex) => GROUND_CODES.includes(classes[vertex]));
    if (!this.#vertices.has(end))
      this.#vertices.set(
        end,
        isGround ? this.#addWithin(end.triangle, end.weights) : this.plan.blend(end.from, end.to, end.share),
      );
    return this.#vertices.get(end) as number;
  }

  #addWithin(triangle: number, [second, third]: Corner): number {
    const corners = vectorAt(this.#part.triangles, triangle);
    const [a, b, c] = corners.map((vertex) => vectorAt(this.#part.positions, vertex));
    const weights = [1 - second - third, second, third];
    const vertex = this.plan.copy(corners[weights.indexOf(Math.max(...weights))]);
    this.within.set(
      vertex,
      a.map((start, axis) => start + second * (b[axis] - start) + third * (c[axis] - start)) as Vector,
    );
    return vertex;
  }

  add({ pair, ends }: Crossing): void {
    const vertices = ends.map((end) => this.#vertexAt(end)) as Edge;
    for (const [at, triangle] of pair.entries()) {
      const cut: CutTriangle = this.triangles.get(triangle) ?? {
        places: new Map(
          vectorAt(this.#part.triangles, triangle).map((vertex, corner) => [vertex, OWN_CORNERS[corner]]),
        ),
        cuts: [],
      };
      this.triangles.set(triangle, cut);
      cut.cuts.push({ ends: vertices, other: pair[1 - at] });
      const placeOf = (vertex: number): Corner => cut.places.get(vertex) as Corner;
      for (const [which, end] of ends.entries())
        if (typeof end !== 'number')
          cut.places.set(
            vertices[which],
            end.triangle === triangle ? end.weights : placeAlong(placeOf(end.from), placeOf(end.to), end.share),
          );
    }
  }

  meeting(triangle: number, others: Edge, place: Corner): number {
    const key = [triangle, ...others].sort().join();
    if (!this.#vertices.has(key)) this.#vertices.set(key, this.#addWithin(triangle, place));
    return this.#vertices.get(key) as number;
  }
}

const MIDDLE: Corner = [1 / 3, 1 / 3];

/** The old vertices keep their numbers, and some may be unused. `originOf` gives an old vertex of a new one's edge or triangle. */
export function united(
  part: Part,
  arrangement: Arrangement,
  crossings: Crossing[],
): { part: Part; originOf(vertex: number): number } {
  const cutter = new Cutter(part);
  for (const crossing of crossings) cutter.add(crossing);
  const isOutside = (triangle: number, place: Corner): boolean => arrangement.windingBefore(triangle, place) === 0;

  const outside: number[] = [];
  for (const [triangle, cut] of cutter.triangles) {
    const pieces = piecesOf(cut, (others, place) => cutter.meeting(triangle, others, place));
    for (let piece = 0; piece < pieces.length / 3; piece++) {
      const [a, b, c] = vectorAt(pieces, piece).map((vertex) => cut.places.get(vertex) as Corner);
      if (isOutside(triangle, [(a[0] + b[0] + c[0]) / 3, (a[1] + b[1] + c[1]) / 3]))
        outside.push(...vectorAt(pieces, piece));
    }
  }

  // Whole triangles that meet at a vertex are all outside or all inside, unless a cut ends there.
  const sets = new DisjointSets(vertexCount(part));
  const plainCornersOf = (triangle: number): number[] =>
    vectorAt(part.triangles, triangle).filter((vertex) => !cutter.ends.has(vertex));
  for (let triangle = 0; triangle < part.triangles.length / 3; triangle++) {
    const corners = cutter.triangles.has(triangle) ? [] : plainCornersOf(triangle);
    for (const vertex of corners) sets.join(corners[0], vertex);
  }
  const verdicts = new Map<number, boolean>();
  let next = 0;
  const whole = trianglesWhere(part.triangles, () => {
    const triangle = next++;
    if (cutter.triangles.has(triangle)) return false;
    const [plain] = plainCornersOf(triangle);
    if (plain === undefined) return isOutside(triangle, MIDDLE);
    const set = sets.rootOf(plain);
    if (!verdicts.has(set)) verdicts.set(set, isOutside(triangle, MIDDLE));
    return verdicts.get(set) as boolean;
  });

  const vertices = cutter.plan.make(part);
  for (const [vertex, place] of cutter.within) vertices.positions.set(place, 3 * vertex);
  return {
    part: { ...vertices, border: part.border, triangles: joined([whole, Uint32Array.from(outside)]) },
    originOf: (vertex) => cutter.plan.originOf(vertex),
  };
}
