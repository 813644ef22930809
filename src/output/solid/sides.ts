// The plumb sides and the level base under the outline of land.

import type { Vector } from '../../core/bounds.js';
import type { Corner } from '../../math/rings.js';
import { trianglesOfPolygon } from '../../math/triangulate.js';
import { type Disc, discOf, refined } from './disc.js';

/** Of an anticlockwise ring. One that crosses itself, as an outline does under an overhang, is no polygon. */
function filled(ring: Corner[]): Disc {
  const triangles = trianglesOfPolygon([ring]);
  const isPolygon = triangles.length === 3 * (ring.length - 2) && new Set(triangles).size === ring.length;
  return isPolygon ? { places: ring.flat(), triangles } : refined(discOf(ring.flat()), Infinity);
}

/** The vertices of the rim from which a side's edge drops. Where the rim itself runs plumb, that is the lowest. */
function postsOf(rim: Vector[], near: number): number[] {
  const isPlumbAfter = (at: number): boolean => {
    const [from, to] = [rim[at % rim.length], rim[(at + 1) % rim.length]];
    return Math.hypot(to[0] - from[0], to[1] - from[1]) < near;
  };
  const start = rim.findIndex((_, at) => !isPlumbAfter(at)) + 1;
  const posts: number[] = [];
  for (let step = 0; step < rim.length; step++) {
    const at = (start + step) % rim.length;
    if (step === 0 || !isPlumbAfter(start + step - 1)) posts.push(at);
    else if (rim[at][2] < rim[posts[posts.length - 1]][2]) posts[posts.length - 1] = at;
  }
  return posts;
}

/** The rim runs clockwise, and its vertices come first. `likes` has, for each new one, the nearest that is on the rim. */
export function sidesOf(
  rim: Vector[],
  base: number,
  near: number,
): { places: Vector[]; likes: number[]; triangles: number[] } {
  const posts = postsOf(rim, near);
  const [places, likes] = [posts.map((post): Vector => [rim[post][0], rim[post][1], base]), [...posts]];
  const triangles: number[] = [];

  function addFace(vertices: number[], ring: Corner[], placeOf: (corner: Corner) => Vector, like: number): void {
    const disc = filled(ring);
    for (let at = 2 * ring.length; at < disc.places.length; at += 2) {
      vertices.push(rim.length + places.length);
      places.push(placeOf([disc.places[at], disc.places[at + 1]]));
      likes.push(like);
    }
    for (const corner of disc.triangles) triangles.push(vertices[corner]);
  }

  for (const [at, post] of posts.entries()) {
    const next = (at + 1) % posts.length;
    const count = ((posts[next] - post + rim.length) % rim.length) + 1;
    const top = Array.from({ length: count }, (_, step) => (post + step) % rim.length);
    const [from, to] = [places[at], places[next]];
    const isAtEnd = (vertex: number): boolean =>
      Math.hypot(rim[vertex][0] - to[0], rim[vertex][1] - to[1]) <
      Math.hypot(rim[vertex][0] - from[0], rim[vertex][1] - from[1]);
    addFace(
      [...top, rim.length + next, rim.length + at],
      [...top.map((vertex): Corner => [Number(isAtEnd(vertex)), base - rim[vertex][2]]), [1, 0], [0, 0]],
      ([along, depth]) => [from[0] + along * (to[0] - from[0]), from[1] + along * (to[1] - from[1]), base - depth],
      post,
    );
  }
  const [x, y] = rim[0];
  addFace(
    posts.map((_, at) => rim.length + at),
    posts.map((post) => [rim[post][0] - x, y - rim[post][1]]),
    ([east, south]) => [x + east, y - south, base],
    0,
  );
  return { places, likes, triangles };
}
