// Floors over the feet of buildings: to make the ground whole without them, or to close them without the ground.

import { joined } from '../core/bytes.js';
import { areaOfRing, type Corner, isWithin } from '../math/rings.js';
import { trianglesOfPolygon } from '../math/triangulate.js';
import { BUILDING_CLASS, isFoot, ownerAmong } from './ownership.js';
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
    return { feet, corners, area: areaOfRing(corners) };
  });
  const outlines = measured.filter(({ area }) => area > 0).sort((a, b) => a.area - b.area);
  const polygons = outlines.map((outline) => [outline]);
  for (const hole of measured.filter(({ area }) => area < 0))
    polygons.find(([{ corners, area }]) => area > -hole.area && isWithin([corners], ...hole.corners[0]))?.push(hole);
  return polygons.flatMap((polygon) => {
    const feet = polygon.flatMap((ring) => ring.feet);
    return trianglesOfPolygon(polygon.map(({ corners }) => corners)).map((corner) => feet[corner]);
  });
}

function isOwnedIn(part: Part): (a: number, b: number, c: number) => boolean {
  return (a, b, c) => ownerAmong(part, a, b, c) > 0;
}

/** For a part without ground. A building that a cut has opened is left as it is. */
export function withUndersides(part: Part): Part {
  const walls = { ...part, triangles: trianglesWhere(part.triangles, isOwnedIn(part)) };
  const uncut = footRings(walls).filter((rings) => rings.flat().every((vertex) => isFoot(part, vertex)));
  const undersides = Uint32Array.from(uncut.flatMap((rings) => floorOver(rings, part.positions))).reverse();
  const classes = part.classes.slice();
  for (const foot of undersides) classes[foot] = BUILDING_CLASS;
  return subPart({ ...part, classes }, joined([part.triangles, undersides])).part;
}

/** The part without its buildings. Every foot stays, so the floors meet the ground of this part and of others edge to edge. */
export function withFloors(part: Part): Part {
  const isOwned = isOwnedIn(part);
  const walls = { ...part, triangles: trianglesWhere(part.triangles, isOwned) };
  const rest = trianglesWhere(part.triangles, (a, b, c) => !isOwned(a, b, c));
  const floors = Uint32Array.from(footRings(walls).flatMap((rings) => floorOver(rings, part.positions)));
  const floored = subPart({ ...part, buildings: new Uint8Array(0) }, joined([rest, floors])).part;
  floored.owners.fill(0);
  return floored;
}
