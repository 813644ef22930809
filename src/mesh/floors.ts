// Takes the buildings out of a part, and makes the ground whole where they stood.

import { joined } from '../core/bytes.js';
import { type Corner, polygonTriangles, ringArea, ringHolds } from '../math/polygon-triangles.js';
import { ownerAmong } from './ownership.js';
import { subPart, trianglesWhere } from './part.js';
import type { Part } from './patch.js';
import { following, NONE, twinsOf } from './twins.js';

/** Each building's rings of feet, by the open edges of its walls. Seen from above, the building lies to their left. */
function footRings(walls: Part): number[][][] {
  const { triangles } = walls;
  const twins = twinsOf(walls);
  const open = new Set([...twins.keys()].filter((corner) => twins[corner] === NONE));
  const rings = new Map<number, number[][]>();
  for (const start of open) {
    const owner = ownerAmong(
      walls,
      triangles[start],
      triangles[following(start)],
      triangles[following(following(start))],
    );
    const ring: number[] = [];
    for (let corner = start; open.delete(corner); ) {
      ring.push(triangles[corner]);
      // Round the edge's last vertex, to the open edge that leaves it.
      corner = following(corner);
      while (twins[corner] !== NONE) corner = following(twins[corner]);
    }
    rings.set(owner, [...(rings.get(owner) ?? []), ring]);
  }
  return [...rings.values()];
}

/** A part of a building may stand in the courtyard of another, so a hole belongs to the least outline that holds it. */
function floorOver(rings: number[][], positions: Float64Array): number[] {
  const measured = rings.map((feet) => {
    const corners = feet.map((foot): Corner => [positions[3 * foot], positions[3 * foot + 1]]);
    return { feet, corners, area: ringArea(corners) };
  });
  const outlines = measured.filter(({ area }) => area > 0).sort((a, b) => a.area - b.area);
  const polygons = outlines.map((outline) => [outline]);
  for (const hole of measured.filter(({ area }) => area < 0))
    polygons.find(([{ corners, area }]) => area > -hole.area && ringHolds(corners, hole.corners[0]))?.push(hole);
  return polygons.flatMap((polygon) => {
    const feet = polygon.flatMap((ring) => ring.feet);
    return polygonTriangles(polygon.map(({ corners }) => corners)).map((corner) => feet[corner]);
  });
}

/** Every foot stays, so the floors meet the ground of this part and of others edge to edge. */
export function withFloors(part: Part): Part {
  const isOwned = (a: number, b: number, c: number): boolean => ownerAmong(part, a, b, c) > 0;
  const walls = { ...part, triangles: trianglesWhere(part.triangles, isOwned) };
  const rest = trianglesWhere(part.triangles, (a, b, c) => !isOwned(a, b, c));
  const floors = Uint32Array.from(footRings(walls).flatMap((rings) => floorOver(rings, part.positions)));
  const floored = subPart({ ...part, buildings: new Uint8Array(0) }, joined([rest, floors])).part;
  floored.owners.fill(0);
  return floored;
}
