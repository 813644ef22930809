// Sorts a Shapefile's loose rings into polygons. Outlines should run clockwise, but not every writer sees to that, so a hole
// is a ring that lies in an outline and runs against it.

import { type Area, areaOf } from '../../core/region.js';
import { boundsOfPolygons, insideTest, type Polygon, type Ring } from '../clip.js';

interface Placed {
  ring: Ring;
  box: Area;
  /** Its sign is the winding. */
  size: number;
  /** Set for an outline. */
  polygon?: Polygon;
  holds?: (x: number, y: number) => boolean;
}

/** A hole may touch its outline, so the middles of up to this many edges vote on whether it lies inside. */
const VOTING_EDGES = 9;

function signedArea(ring: Ring): number {
  const [originX, originY] = ring[0];
  let twice = 0;
  for (let at = 2; at < ring.length; at++) {
    const [[lastX, lastY], [x, y]] = [ring[at - 1], ring[at]];
    twice += (lastX - originX) * (y - originY) - (x - originX) * (lastY - originY);
  }
  return twice / 2;
}

function encloses(outer: Placed, { ring, box }: Placed): boolean {
  if (box[0] < outer.box[0] || box[1] < outer.box[1] || box[2] > outer.box[2] || box[3] > outer.box[3]) return false;
  outer.holds ??= insideTest([[outer.ring]]);
  let votes = 0;
  for (let at = 0; at < Math.min(VOTING_EDGES, ring.length); at++) {
    const [[x, y], [nextX, nextY]] = [ring[at], ring[(at + 1) % ring.length]];
    votes += outer.holds((x + nextX) / 2, (y + nextY) / 2) ? 1 : -1;
  }
  return votes > 0;
}

/** The outlines keep their order. */
export function polygonsOfRings(rings: Ring[]): Polygon[] {
  if (rings.length === 1) return [rings];
  const all = rings.map((ring): Placed => ({ ring, box: areaOf(boundsOfPolygons([[ring]])), size: signedArea(ring) }));
  const larger: Placed[] = [];
  for (const placed of all.toSorted((a, b) => Math.abs(b.size) - Math.abs(a.size))) {
    const around = larger.findLast((outer) => encloses(outer, placed));
    if (around?.polygon && around.size * placed.size <= 0) around.polygon.push(placed.ring);
    else placed.polygon = [placed.ring];
    larger.push(placed);
  }
  return all.flatMap(({ polygon }) => (polygon ? [polygon] : []));
}
