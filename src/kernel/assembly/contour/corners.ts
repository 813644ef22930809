// Puts a vertex on the edge or the corner that passes through its cell. Each of its crossings lies on one face, and the
// vertex goes to where those faces meet.

import { creaseAt, inCrease } from '../field/creases';
import { Crease } from '../field/faces';
import { add, addProduct, all, cross, inner, leastOf, mul, ramp, smaller, sub } from '../vectors';
import { crossingOn } from './crossings';
import { nextEdge } from './sheets';
import { Vertex } from './surface';

/** In voxels: how far a vertex may leave its cell. In noise its neighbours may not follow, so it stays within. */
const LEEWAY: f32 = 0.6;
/** In voxels: the scatter of the faces over which that leeway runs out. */
const EXACT: f32 = 0.004;
const NOISY: f32 = 0.015;
/** Keeps the solution at its start in directions that no face pins down. */
const STIFFNESS: f32 = 0.002;

/** The nearest point to `from` on all the planes whose bits are set. */
function meetingOf(crease: Crease, faces: i32, from: v128): v128 {
  let rowX = f32x4(STIFFNESS, 0, 0, 0);
  let rowY = f32x4(0, STIFFNESS, 0, 0);
  let rowZ = f32x4(0, 0, STIFFNESS, 0);
  let target = all(0);
  for (let rest = faces; rest !== 0; rest &= rest - 1) {
    const normal = crease.plane(ctz(rest));
    rowX = addProduct(rowX, normal, all(f32x4.extract_lane(normal, 0)));
    rowY = addProduct(rowY, normal, all(f32x4.extract_lane(normal, 1)));
    rowZ = addProduct(rowZ, normal, all(f32x4.extract_lane(normal, 2)));
    target = addProduct(target, normal, all(-crease.heightOver(ctz(rest), from)));
  }
  const acrossX = cross(rowY, rowZ);
  const solution = f32x4(inner(acrossX, target), inner(cross(rowZ, rowX), target), inner(cross(rowX, rowY), target), 0);
  return addProduct(from, solution, all(1 / inner(rowX, acrossX)));
}

/** As far from `from` towards `to` as stays within the leeway of the cell. */
function withinCell(from: v128, to: v128, leeway: f32): v128 {
  const move = sub(to, from);
  const room = v128.bitselect(sub(all(1 + leeway), from), add(from, all(leeway)), f32x4.gt(move, all(0)));
  const shares = smaller(all(1), f32x4.div(room, f32x4.abs(move)));
  return addProduct(from, move, leastOf(f32x4.replace_lane(shares, 3, 1)));
}

/**
 * For a vertex whose crossings are in hand. Returns false, and leaves it, if they are all on one face.
 * Where the ring of crossings passes from one face to another is shared with the next cell. Starting from the middle of
 * those places, vertices therefore keep their order along the crease.
 */
export function sharpen(vertex: Vertex, pattern: i32, sheet: i32, x: i32, y: i32, z: i32): bool {
  const crease = creaseAt(x, y, z);
  const corner = inCrease(x, y, z);
  let faces = 0;
  let changes: f32 = 0;
  let start = all(0);
  for (let edges = sheet; edges !== 0; edges &= edges - 1) {
    const from = add(crossingOn(ctz(edges)), corner);
    const to = add(crossingOn(nextEdge(pattern, ctz(edges))), corner);
    const own = crease.faceAt(from);
    const next = crease.faceAt(to);
    faces |= 1 << own;
    if (own === next) continue;
    const lead = crease.leadOf(own, next, from);
    const share = lead / (lead - crease.leadOf(own, next, to));
    start = add(start, addProduct(from, sub(to, from), all(share > 0 && share < 1 ? share : 0.5)));
    changes++;
  }
  if (changes === 0) return false;
  start = mul(start, all(1 / changes));
  const leeway = LEEWAY * (1 - ramp(crease.scatter, EXACT, NOISY));
  vertex.moveTo(withinCell(sub(start, corner), sub(meetingOf(crease, faces, start), corner), leeway));
  return true;
}
