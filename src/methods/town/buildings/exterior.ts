// A shell as the town's mesh has it: triangles of its roofs and walls, which stand on the ground and have no floor.

import type { Vector } from '../../../core/bounds.js';
import { type Corner, distanceBetween, edgesOf, heightsToKeep, partWay } from '../../../math/rings.js';
import { trianglesOfPolygon } from '../../../math/triangulate.js';
import { cross, moved, unit } from '../../../math/vectors.js';
import { CELL } from '../scale.js';
import { inPlan, type ShellFace } from './shell.js';
import type { Site } from './site.js';

export interface Exterior {
  /** On the lattice. */
  places: Vector[];
  /** For each vertex, the face's label, or that of the ground at a foot. */
  labels: number[];
  triangles: number[];
  /** The rings of vertices on the ground, with the building on their left. */
  feet: number[][];
}

/** In voxels: walls stand this far within the outline, so that the mesh stays manifold where two buildings share one. */
const INSET = 1 / 128;
/** In voxels: how far a corner is kept from a cell's border, and a foot under the roof. */
const OFF_BORDER = 1 / 512;
const LOWEST_WALL = 0.05;

/** As indices into its rings, counted through. */
export function trianglesOfFace({ kind, rings }: Pick<ShellFace, 'kind' | 'rings'>): number[] {
  if (kind !== 'wall')
    return trianglesOfPolygon(rings.map((ring) => ring.map(([x, y]) => [kind === 'roof' ? x : -x, y])));
  const [ring] = rings;
  const normal = edgesOf(ring).reduce(
    (sum, [a, b]) => moved(sum, cross(moved(a, ring[0], -1), moved(b, ring[0], -1)), 1),
    [0, 0, 0] as Vector,
  );
  const axis = Number(Math.abs(normal[0]) > Math.abs(normal[1]));
  const sign = Math.sign(axis ? normal[0] : -normal[1]);
  return trianglesOfPolygon([ring.map((vertex) => [sign * vertex[axis], vertex[2]])]);
}

/** For each corner of the rings, its move inward. */
function insetsOf(rings: Corner[][]): Map<string, Corner> {
  const leftOf = (from: Corner, to: Corner): Vector => unit([from[1] - to[1], to[0] - from[0], 0]);
  return new Map(
    rings.flatMap((ring) =>
      ring.map((corner, at): [string, Corner] => {
        const [x, y] = moved(
          leftOf(ring.at(at - 1) as Corner, corner),
          leftOf(corner, ring[(at + 1) % ring.length]),
          1,
        );
        // A sharp corner moves by twice the inset at most.
        const factor = (2 * INSET) / Math.max(x * x + y * y, Math.hypot(x, y));
        return [corner.join(), [factor * x, factor * y]];
      }),
    ),
  );
}

function offBorder(place: number): number {
  const border = Math.round(place / CELL) * CELL;
  return Math.abs(place - border) < OFF_BORDER ? border + (place < border ? -OFF_BORDER : OFF_BORDER) : place;
}

/** The vertices between the ends of a wall's foot: where it crosses the borders of cells, and where the ground bends. */
function stopsAlong(
  from: Corner,
  to: Corner,
  groundAt: (corner: Corner) => number,
  tolerance: number,
): [share: number, Corner][] {
  const stops: [number, Corner][] = [];
  for (const axis of [0, 1]) {
    const [low, high] = [Math.min(from[axis], to[axis]), Math.max(from[axis], to[axis])];
    for (let border = Math.ceil(low / CELL) * CELL; border < high; border += CELL) {
      const share = (border - from[axis]) / (to[axis] - from[axis]);
      stops.push([share, partWay(from, to, share).with(axis, border) as Corner]);
    }
  }
  const steps = Math.ceil(distanceBetween(from, to) / 2);
  const heights = Array.from({ length: steps + 1 }, (_, at) => groundAt(partWay(from, to, at / steps)));
  for (const share of heightsToKeep(heights, tolerance).map((at) => at / steps)) {
    const corner = partWay(from, to, share);
    if (corner.every((place) => Math.abs(place - Math.round(place / CELL) * CELL) > 0.5)) stops.push([share, corner]);
  }
  return stops.sort((a, b) => a[0] - b[0]);
}

/** `groundAt` is on the lattice, and the feet follow it within the tolerance. */
export function exteriorOf(
  shell: ShellFace[],
  site: Site,
  groundAt: (corner: Corner) => number,
  tolerance: number,
): Exterior {
  const exterior: Exterior = { places: [], labels: [], triangles: [], feet: [] };
  const floor = shell.find(({ kind }) => kind === 'ground') as ShellFace;
  const outlines = floor.rings.map((ring) => ring.toReversed());
  const onFloor = new Set(outlines.flat());
  const insets = insetsOf(outlineCorners(shell));
  const numbers = new Map<Vector, number>();
  function numberOf(vertex: Vector, label: number): number {
    if (numbers.has(vertex)) return numbers.get(vertex) as number;
    const inset = insets.get(inPlan(vertex).join()) ?? [0, 0];
    const [x, y, z] = vertex.map((steps, axis) => site.origin[axis] + site.toVoxels(steps, axis) + (inset[axis] ?? 0));
    const corner: Corner = [offBorder(x), offBorder(y)];
    numbers.set(vertex, exterior.places.push([...corner, onFloor.has(vertex) ? groundAt(corner) : z]) - 1);
    exterior.labels.push(onFloor.has(vertex) ? floor.polygon : label);
    return exterior.places.length - 1;
  }
  const stops = new Map<Vector, Vector[]>();
  for (const ring of outlines) {
    const feet = edgesOf(ring).flatMap(([from, to]) => {
      const ends = [from, to].map((vertex) => inPlan(exterior.places[numberOf(vertex, floor.polygon)]));
      const added = stopsAlong(ends[0], ends[1], groundAt, tolerance).map(([share, corner]) => {
        const stop: Vector = [...partWay(inPlan(from), inPlan(to), share), from[2]];
        numbers.set(stop, exterior.places.push([...corner, groundAt(corner)]) - 1);
        exterior.labels.push(floor.polygon);
        return stop;
      });
      stops.set(from, added);
      return [from, ...added];
    });
    exterior.feet.push(feet.map((foot) => numbers.get(foot) as number));
  }
  const faces = shell.filter((face) => face !== floor);
  const rings = faces.map((face) =>
    face.rings.map((ring) =>
      edgesOf(ring).flatMap(([from, to]) => [from, ...((onFloor.has(to) && stops.get(from)) || [])]),
    ),
  );
  for (const [at, { polygon }] of faces.entries()) {
    const own = rings[at].flat().map((vertex) => numberOf(vertex, polygon));
    const eaves = Math.min(
      ...own.map((vertex) => (exterior.labels[vertex] === floor.polygon ? Infinity : exterior.places[vertex][2])),
    );
    for (const vertex of own)
      if (exterior.labels[vertex] === floor.polygon)
        exterior.places[vertex][2] = Math.min(exterior.places[vertex][2], eaves - LOWEST_WALL);
  }
  // Walls are divided as they stand on the ground, since a triangle between three feet could otherwise turn over.
  const standing = (vertex: Vector): Vector => [
    vertex[0],
    vertex[1],
    site.toSteps(exterior.places[numbers.get(vertex) as number][2] - site.origin[2], 2),
  ];
  for (const [at, { kind }] of faces.entries()) {
    const own = rings[at].flat();
    for (const corner of trianglesOfFace({ kind, rings: rings[at].map((ring) => ring.map(standing)) }))
      exterior.triangles.push(numbers.get(own[corner]) as number);
  }
  return exterior;
}

/** The floor's rings, with the corners in between at which walls have vertices higher up. */
function outlineCorners(shell: ShellFace[]): Corner[][] {
  const floor = shell.find(({ kind }) => kind === 'ground') as ShellFace;
  const walls = new Map(
    shell.flatMap(({ kind, rings: [ring] }) =>
      kind === 'wall'
        ? edgesOf(ring).flatMap(([from, to]) =>
            from[2] === floor.rings[0][0][2] && to[2] === from[2] ? [[from, ring] as const] : [],
          )
        : [],
    ),
  );
  return floor.rings.map((ring) =>
    edgesOf(ring.toReversed()).flatMap(([from, to]) => {
      const [start, length] = [inPlan(from), distanceBetween(inPlan(from), inPlan(to))];
      const along = ([x, y]: Corner): number =>
        ((x - from[0]) * (to[0] - from[0]) + (y - from[1]) * (to[1] - from[1])) / length;
      const corners = new Map(walls.get(from)?.map((vertex) => [inPlan(vertex).join(), inPlan(vertex)]));
      return [
        start,
        ...[...corners.values()]
          .filter((corner) => along(corner) > 0.5 && along(corner) < length - 0.5)
          .sort((a, b) => along(a) - along(b)),
      ];
    }),
  );
}
