// The outer surface of a closed mesh that passes through itself. Triangles are cut where they cross, and what lies
// inside goes. No vertex moves.

import { joined } from '../../core/bytes.js';
import { collectIfCrowded } from '../../core/garbage.js';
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

/** A new vertex belongs to three triangles, and is forgotten when the last has been cut. */
const TRIANGLES_AT_CUT = 3;

class Cutter {
  readonly #part: Part;
  readonly plan: VertexPlan;
  /** The new vertices, by their edge and triangle or by the three triangles that meet there. */
  readonly #open = new Map<string, { vertex: number; uses: number }>();
  /** For those that are copies of a triangle's corner: the vertex, and its x, y and z. The others are blends along old edges. */
  readonly within: number[] = [];
  /** The old vertices at which a cut ends. */
  readonly ends = new Set<number>();

  constructor(part: Part) {
    [this.#part, this.plan] = [part, new VertexPlan(vertexCount(part))];
  }

  #addWithin(triangle: number, [second, third]: Corner): number {
    const corners = vectorAt(this.#part.triangles, triangle);
    const [a, b, c] = corners.map((vertex) => vectorAt(this.#part.positions, vertex));
    const weights = [1 - second - third, second, third];
    const vertex = this.plan.copy(corners[weights.indexOf(Math.max(...weights))]);
    this.within.push(vertex, ...a.map((start, axis) => start + second * (b[axis] - start) + third * (c[axis] - start)));
    return vertex;
  }

  #addPiercing({ from, to, share, triangle, weights }: Piercing): number {
    const { classes, triangles } = this.#part;
    // Where a trunk enters the ground, the vertex is the ground's. Its colour would streak across the ground otherwise.
    const isGround = vectorAt(triangles, triangle).every((vertex) => GROUND_CODES.includes(classes[vertex]));
    return isGround ? this.#addWithin(triangle, weights) : this.plan.blend(from, to, share);
  }

  /** Its pieces, and where their vertices lie in it. */
  cut(triangle: number, crossings: Crossing[]): { pieces: number[]; places: CutTriangle['places'] } {
    const used = new Set<string>();
    const vertexOf = (key: string, add: () => number): number => {
      const entry = this.#open.get(key) ?? { vertex: add(), uses: 0 };
      this.#open.set(key, entry);
      if (!used.has(key)) entry.uses++;
      used.add(key);
      return entry.vertex;
    };
    const places = new Map(
      vectorAt(this.#part.triangles, triangle).map((vertex, corner) => [vertex, OWN_CORNERS[corner]]),
    );
    const placeOf = (vertex: number): Corner => places.get(vertex) as Corner;
    const vertexAt = (end: Piercing | number): number => {
      if (typeof end === 'number') {
        this.ends.add(end);
        return end;
      }
      const vertex = vertexOf(`${end.from}-${end.to} ${end.triangle}`, () => this.#addPiercing(end));
      places.set(
        vertex,
        end.triangle === triangle ? end.weights : placeAlong(placeOf(end.from), placeOf(end.to), end.share),
      );
      return vertex;
    };
    const cuts = crossings.map(({ pair, ends }) => ({ ends: ends.map(vertexAt) as Edge, other: pair[1] }));
    const pieces = piecesOf({ places, cuts }, (others, place) =>
      vertexOf([triangle, ...others].sort().join(), () => this.#addWithin(triangle, place)),
    );
    for (const key of used) if (this.#open.get(key)?.uses === TRIANGLES_AT_CUT) this.#open.delete(key);
    return { pieces, places };
  }
}

/** In triangles. Cutting leaves much garbage. */
const BETWEEN_COLLECTIONS = 1024;
const MIDDLE: Corner = [1 / 3, 1 / 3];

/** Whole triangles that meet at a vertex are all outside or all inside, unless a cut ends there. */
function wholeOutside(part: Part, arrangement: Arrangement, isCrossed: Uint8Array, ends: Set<number>): Uint32Array {
  const sets = new DisjointSets(vertexCount(part));
  const plainCornersOf = (triangle: number): number[] =>
    vectorAt(part.triangles, triangle).filter((vertex) => !ends.has(vertex));
  for (let triangle = 0; triangle < isCrossed.length; triangle++) {
    const corners = isCrossed[triangle] ? [] : plainCornersOf(triangle);
    for (const vertex of corners) sets.join(corners[0], vertex);
  }
  const windings = new Map<number, number>();
  let next = 0;
  return trianglesWhere(part.triangles, () => {
    const triangle = next++;
    if (isCrossed[triangle]) return false;
    const [plain] = plainCornersOf(triangle);
    if (plain === undefined) return arrangement.windingBefore(triangle, MIDDLE) === 0;
    const set = sets.rootOf(plain);
    if (!windings.has(set)) windings.set(set, arrangement.windingBefore(triangle, MIDDLE));
    return windings.get(set) === 0;
  });
}

/** The old vertices keep their numbers, and some may be unused. `originOf` gives an old vertex of a new one's edge or triangle. */
export function united(
  part: Part,
  arrangement: Arrangement,
  isCrossed: Uint8Array,
): { part: Part; originOf(vertex: number): number } {
  const cutter = new Cutter(part);
  const outside: number[] = [];
  for (let triangle = 0; triangle < isCrossed.length; triangle++) {
    if (!isCrossed[triangle]) continue;
    const { pieces, places } = cutter.cut(
      triangle,
      arrangement.crossingsOf(triangle, (other) => isCrossed[other] === 1),
    );
    for (let piece = 0; piece < pieces.length / 3; piece++) {
      const [a, b, c] = vectorAt(pieces, piece).map((vertex) => places.get(vertex) as Corner);
      if (arrangement.windingBefore(triangle, [(a[0] + b[0] + c[0]) / 3, (a[1] + b[1] + c[1]) / 3]) === 0)
        outside.push(...vectorAt(pieces, piece));
    }
    if (triangle % BETWEEN_COLLECTIONS === 0) collectIfCrowded();
  }
  const whole = wholeOutside(part, arrangement, isCrossed, cutter.ends);
  const { plan, within } = cutter;
  const outer = { ...plan.make(part), border: part.border, triangles: joined([whole, Uint32Array.from(outside)]) };
  for (let at = 0; at < within.length; at += 4) outer.positions.set(within.slice(at + 1, at + 4), 3 * within[at]);
  return { part: outer, originOf: (vertex) => plan.originOf(vertex) };
}
