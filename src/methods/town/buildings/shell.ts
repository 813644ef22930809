// Lifts a partition to a closed shell: a polygon for each roof and for the floor, and plumb walls between.

import type { Vector } from '../../../core/bounds.js';
import { groupedBy } from '../../../core/lists.js';
import { DisjointSets } from '../../../math/disjoint-sets.js';
import { areaOfRing, type Corner, distanceToEdge, edgesOf } from '../../../math/rings.js';
import { cross, moved, unit } from '../../../math/vectors.js';
import type { SolidFace } from '../../../mesh/buildings.js';
import { type Border, bordersByCorner, type HeightFinder, levelsAt, OUTSIDE, reversed } from './partition.js';

export interface ShellFace {
  kind: SolidFace['kind'];
  rings: Vector[][];
  /** Its own, or that of the roof that the wall carries. */
  polygon: number;
}

/** In steps: walls whose corners lie this near one line are one face. */
const ONE_WALL = 3;

export const inPlan = ([x, y]: Vector): Corner => [x, y];

/** Undefined unless each end begins one edge. */
function ringsOf<End>(edges: [End, End][]): End[][] | undefined {
  const onward = new Map(edges);
  if (onward.size < edges.length) return undefined;
  const rings: End[][] = [];
  for (const [first] of onward) {
    const ring: End[] = [];
    for (let end = first; onward.has(end); ) {
      const next = onward.get(end) as End;
      ring.push(end);
      onward.delete(end);
      end = next;
    }
    rings.push(ring);
  }
  return rings;
}

interface Wall extends ShellFace {
  border: Border;
}

function isStraight(corners: Corner[]): boolean {
  const axis = Number(Math.abs(corners[0][1] - corners[1][1]) > Math.abs(corners[0][0] - corners[1][0]));
  const sorted = corners.toSorted((a, b) => a[axis] - b[axis]);
  return corners.every((corner) => distanceToEdge(corner, sorted[0], sorted[sorted.length - 1]) <= ONE_WALL);
}

/** Walls that run on in one line, side by side, become one. */
function joinedWalls(walls: Wall[]): ShellFace[] {
  const sets = new DisjointSets(walls.length);
  const starting = groupedBy(walls.keys(), (at) => walls[at].border.from);
  for (const [at, { border, rings }] of walls.entries()) {
    for (const next of starting.get(border.to) ?? []) {
      const sharesEdge = rings[0].filter((vertex) => walls[next].rings[0].includes(vertex)).length > 1;
      if (sharesEdge && distanceToEdge(border.to, border.from, walls[next].border.to) <= ONE_WALL) sets.join(at, next);
    }
  }
  return [...groupedBy(walls.keys(), (at) => sets.rootOf(at)).values()].flatMap((members): ShellFace[] => {
    const own = members.map((at) => walls[at]);
    if (own.length === 1 || !isStraight(own.flatMap(({ border }) => [border.from, border.to]))) return own;
    const edges = own.flatMap(({ rings }) => edgesOf(rings[0]));
    const leaving = groupedBy(edges, ([from]) => from);
    const rings = ringsOf(edges.filter(([from, to]) => !leaving.get(to)?.some(([, back]) => back === from)));
    return rings?.length === 1 ? [{ kind: 'wall', rings, polygon: own[0].polygon }] : own;
  });
}

/** Without the vertices that only two faces have, part way along a straight edge. */
function withoutIdleVertices(faces: ShellFace[]): ShellFace[] {
  const uses = new Map<Vector, number>();
  for (const vertex of faces.flatMap(({ rings }) => rings.flat())) uses.set(vertex, (uses.get(vertex) ?? 0) + 1);
  const idle = new Set<Vector>();
  for (const {
    kind,
    rings: [ring],
  } of faces) {
    for (let at = 0, before = ring[ring.length - 1]; at < ring.length && kind === 'wall'; at++) {
      const [vertex, along] = [ring[at], moved(ring[(at + 1) % ring.length], before, -1)];
      const isStraight =
        uses.get(vertex) === 2 && Math.hypot(...cross(moved(vertex, before, -1), unit(along))) <= ONE_WALL;
      if (isStraight) idle.add(vertex);
      else before = vertex;
    }
  }
  return faces.map(({ kind, polygon, rings }) => ({
    kind,
    polygon,
    rings: rings.map((ring) => ring.filter((vertex) => !idle.has(vertex))),
  }));
}

/** Undefined if a polygon is not one piece, or a wall is twisted. */
export function shellOf(borders: Border[], heightOf: HeightFinder): ShellFace[] | undefined {
  const stacks = new Map<Corner, { vertices: Vector[]; levels: Map<number, number> }>();
  for (const [corner, leaving] of bordersByCorner(borders)) {
    const levels = levelsAt(corner, leaving, heightOf);
    stacks.set(corner, {
      levels,
      vertices: [...new Set(levels.values())].map((height): Vector => [...corner, height]),
    });
  }
  const levelOf = (corner: Corner, polygon: number): number => stacks.get(corner)?.levels.get(polygon) as number;
  const between = (corner: Corner, low: number, high: number): Vector[] =>
    stacks
      .get(corner)
      ?.vertices.filter(([, , z]) => z >= levelOf(corner, low) && z <= levelOf(corner, high)) as Vector[];

  const faces: ShellFace[] = [];
  const all = borders.flatMap((border) => [border, reversed(border)]);
  for (const [polygon, own] of groupedBy(all, ({ left }) => left)) {
    const isFloor = polygon === OUTSIDE;
    const rings = ringsOf(own.map(({ from, to }) => [from, to]));
    const outlines = rings?.filter((ring) => areaOfRing(ring) > 0 !== isFloor);
    if (!rings || outlines?.length !== 1) return undefined;
    const ordered = [...outlines, ...rings.filter((ring) => ring !== outlines[0])];
    faces.push({
      kind: isFloor ? 'ground' : 'roof',
      polygon,
      rings: ordered.map((ring) => ring.map((corner) => between(corner, polygon, polygon)[0])),
    });
  }
  const walls: Wall[] = [];
  for (const border of all) {
    const { from, to, left, right } = border;
    const [first, last] = [from, to].map((corner) => levelOf(corner, left) - levelOf(corner, right));
    if (first * last < 0) return undefined;
    if (first + last > 0)
      walls.push({
        kind: 'wall',
        polygon: left,
        border,
        rings: [[...between(to, right, left), ...between(from, right, left).reverse()]],
      });
  }
  return withoutIdleVertices([...faces, ...joinedWalls(walls)]);
}
