// Removes the edges that cutting leaves too short for a file's numbers to keep their ends apart.

import { vectorAt } from '../../math/vectors.js';
import { trianglesWhere } from '../../mesh/part.js';
import type { Part } from '../../mesh/patch.js';
import { following } from '../../mesh/twins.js';

/** The earlier end stays where it is, and is added to `touched`. An edge stays if joining its ends would join other edges than its own triangles'. */
export function withoutShortEdges(part: Part, shortest: number, touched: Set<number>): Part {
  const { positions, triangles } = part;
  const short: number[][] = [];
  for (let corner = 0; corner < triangles.length; corner++) {
    const [from, to] = [triangles[corner], triangles[following(corner)]];
    const apart = (axis: number): number => positions[3 * from + axis] - positions[3 * to + axis];
    if (from < to && Math.hypot(apart(0), apart(1), apart(2)) < shortest) short.push([from, to]);
  }
  const cornersAt = new Map(short.flat().map((vertex): [number, number[]] => [vertex, []]));
  for (let corner = 0; corner < triangles.length; corner++) cornersAt.get(triangles[corner])?.push(corner);
  const isProper = (a: number, b: number, c: number): boolean => a !== b && b !== c && c !== a;
  const neighboursOf = (vertex: number): number[] =>
    (cornersAt.get(vertex) ?? [])
      .filter((corner) => isProper(...vectorAt(triangles, Math.floor(corner / 3))))
      .map((corner) => triangles[following(corner)]);
  const joinedTo = new Map<number, number>();
  const now = (vertex: number): number => (joinedTo.has(vertex) ? now(joinedTo.get(vertex) as number) : vertex);
  // Joining one edge can free another.
  for (let before = -1; joinedTo.size > before; ) {
    before = joinedTo.size;
    for (const ends of short) {
      const [kept, gone] = ends.map(now).sort((a, b) => a - b);
      const round = new Set(neighboursOf(kept));
      if (!round.has(gone) || round.size === 2 || neighboursOf(gone).filter((vertex) => round.has(vertex)).length !== 2)
        continue;
      for (const corner of cornersAt.get(gone) ?? []) triangles[corner] = kept;
      cornersAt.get(kept)?.push(...(cornersAt.get(gone) ?? []));
      joinedTo.set(gone, kept);
      touched.add(kept);
    }
  }
  return { ...part, triangles: trianglesWhere(triangles, isProper) };
}
