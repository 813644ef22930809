// Keeps creases and corners sharp. Where the centres around a vertex belong to distinct faces, the vertex
// goes to the point that best fits all their planes (the quadric error function), or else onto its own face.

import { queryX, queryY, queryZ } from './queries';
import { selectedAt, selectedCount } from './selection';
import { Vertex } from './surface';
import { addProduct, all, cross, floatAt, inner, lengthOf, mul, sub, unit } from './vectors';

const MOST_FACES: i32 = 4;
/** Normals within about 20° are one face, and faces that are not at least 25° apart are a bend. */
const SAME_FACE: f32 = 0.94;
const DISTINCT: f32 = 0.9;

/** The least agreement within a face. A curved surface falls short of it. */
const FLAT: f32 = 0.99;
/** In voxels. The rounded field's vertices next to a crease lie within this of it. */
const SNAP: f32 = 0.6;
/** In voxels. A longer move would fold the mesh. */
const FARTHEST: f32 = 2;
/** A centre at the very edge of its support is too far off to tell of a face. */
const LEAST_FADE: f32 = 0.1;
/** A normal with a lower cosine to the vertex's belongs to the far side of a thin plate. */
const OTHER_SIDE: f32 = -0.6;
/** The share of the last move that is left out, so that vertices which go to one corner stay apart. */
const SHORTFALL: f32 = 0.01;
/** Keeps the solution at the vertex in directions that no face pins down. */
const STIFFNESS: f32 = 0.002;

@unmanaged
class Face {
  /** Σ w n. */
  normal: v128;
  /** The normal of its first centre. */
  first: v128;
  /** Σ w (p − x). */
  offset: v128;
  /** Σ w n·(p − x), and Σ w. */
  height: f32;
  weight: f32;
}

const FACE_BYTES: usize = 64;
const faces = memory.data(MOST_FACES * <i32>FACE_BYTES, 16);

function faceAt(index: i32): Face {
  return changetype<Face>(faces + <usize>index * FACE_BYTES);
}

/** Returns how many faces there are, or 0 if there are too many or the normals turn gradually. */
function findFaces(place: v128, side: v128): i32 {
  let count = 0;
  for (let index = 0; index < selectedCount; index++) {
    const centre = selectedAt(index);
    const offset = sub(v128.load(changetype<usize>(centre)), place);
    const fade: f32 = 1.0 - inner(offset, offset) * centre.falloff;
    const normal = centre.normal();
    if (!(fade > LEAST_FADE) || inner(normal, side) < OTHER_SIDE) continue;
    let at = 0;
    while (at < count && inner(faceAt(at).first, normal) < DISTINCT) at++;
    if (at === MOST_FACES || (at < count && inner(faceAt(at).first, normal) < SAME_FACE)) return 0;
    const face = faceAt(at);
    if (at === count) {
      memory.fill(changetype<usize>(face), 0, FACE_BYTES);
      face.first = normal;
      count++;
    }
    const w = fade * fade * fade * fade * centre.weight;
    face.normal = addProduct(face.normal, normal, all(w));
    face.offset = addProduct(face.offset, offset, all(w));
    face.height += w * inner(normal, offset);
    face.weight += w;
  }
  return count;
}

/** Turns the sums into planes. False unless they are flat and distinct. */
function makePlanes(count: i32): bool {
  for (let index = 0; index < count; index++) {
    const face = faceAt(index);
    if (!(lengthOf(face.normal) > FLAT * face.weight)) return false;
    face.normal = unit(face.normal);
    face.height /= face.weight;
    for (let other = 0; other < index; other++) if (inner(face.normal, faceAt(other).normal) > DISTINCT) return false;
  }
  return true;
}

/** The move to the point nearest all the planes whose bits are set. */
function meetingOf(chosen: i32): v128 {
  let rowX = f32x4(STIFFNESS, 0, 0, 0);
  let rowY = f32x4(0, STIFFNESS, 0, 0);
  let rowZ = f32x4(0, 0, STIFFNESS, 0);
  let target = all(0);
  for (let rest = chosen; rest !== 0; rest &= rest - 1) {
    const face = faceAt(ctz(rest));
    rowX = addProduct(rowX, face.normal, all(f32x4.extract_lane(face.normal, 0)));
    rowY = addProduct(rowY, face.normal, all(f32x4.extract_lane(face.normal, 1)));
    rowZ = addProduct(rowZ, face.normal, all(f32x4.extract_lane(face.normal, 2)));
    target = addProduct(target, face.normal, all(face.height));
  }
  const acrossX = cross(rowY, rowZ);
  const solution = f32x4(inner(acrossX, target), inner(cross(rowZ, rowX), target), inner(cross(rowX, rowY), target), 0);
  return mul(solution, all(1 / inner(rowX, acrossX)));
}

/** Whether the other face's plane lies between the place and the points of its own face. */
function overshoots(place: v128, own: Face, other: Face): bool {
  const ownSide = inner(other.normal, own.offset) / own.weight - other.height;
  return ownSide * (inner(other.normal, place) - other.height) < 0;
}

/** Returns false, and leaves the vertex alone, if it is not at a crease. */
export function sharpen(vertex: Vertex, query: i32): bool {
  const side = f32x4(vertex.nx, vertex.ny, vertex.nz, 0);
  const count = findFaces(f32x4(floatAt(queryX, query), floatAt(queryY, query), floatAt(queryZ, query), 0), side);
  if (count < 2 || !makePlanes(count)) return false;
  let own = 0;
  for (let index = 1; index < count; index++) if (abs(faceAt(index).height) < abs(faceAt(own).height)) own = index;
  if (abs(faceAt(own).height) > FARTHEST) return false;

  // From its own face the vertex goes on to an edge, and then to a corner, that is near or that it has overshot.
  let chosen = 1 << own;
  const onFace = meetingOf(chosen);
  let move = onFace;
  for (let turn = 0; turn < 2 * count && popcnt(chosen) < 3; turn++) {
    const other = turn % count;
    if ((chosen >> other) & 1) continue;
    const meeting = meetingOf(chosen | (1 << other));
    if (!(lengthOf(sub(meeting, move)) <= (overshoots(move, faceAt(own), faceAt(other)) ? FARTHEST : SNAP))) continue;
    move = meeting;
    chosen |= 1 << other;
  }
  move = addProduct(move, sub(onFace, move), all(SHORTFALL));
  vertex.x += f32x4.extract_lane(move, 0);
  vertex.y += f32x4.extract_lane(move, 1);
  vertex.z += f32x4.extract_lane(move, 2);
  return true;
}
