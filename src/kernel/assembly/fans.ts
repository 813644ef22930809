// A cell has a vertex for each fan of quads in it. A sheet that the data's border cuts twice has two fans, and so two vertices.

import { holdsCorner } from './around';
import { distancesAcrossX } from './field';
import { snap } from './lattice';
import { edgesOfFace, NO_FACE, nextEdge, pinchedFace } from './sheets';
import { fieldSigns, signsOf } from './signs';
import { Vertex } from './surface';
import { add, addProduct, all, larger, smaller, sub } from './vectors';

/** The share of the way to its cell's middle that a vertex on the data's border starts from. */
const TOWARDS_MIDDLE: f32 = 0.25;

/**
 * The pattern whose sheets the cell follows. If the sheets on both sides cross a face twice, four quads would meet at one
 * edge; both cells then read that face the other way, which parts them. Finer cells beyond the face part them already.
 */
export function patternOf(x: i32, y: i32, z: i32, unrefined: i32): i32 {
  const signs = signsOf(fieldSigns, x, y, z);
  const face = pinchedFace(signs);
  if (face === NO_FACE) return signs;
  const axis = face >> 1;
  const step = (face & 1) * 2 - 1;
  const beyondX = x + step * i32(axis === 0);
  const beyondY = y + step * i32(axis === 1);
  const beyondZ = z + step * i32(axis === 2);
  const isPinched = pinchedFace(signsOf(fieldSigns, beyondX, beyondY, beyondZ)) === (face ^ 1);
  return isPinched && holdsCorner(unrefined, beyondX, beyondY, beyondZ) ? signs ^ 255 : signs;
}

/** The unbroken run of quad edges round the sheet that includes `edge`. */
export function fanAround(pattern: i32, quadEdges: i32, edge: i32): i32 {
  let fan = 1 << edge;
  let at = nextEdge(pattern, edge);
  for (; at !== edge && (quadEdges >> at) & 1; at = nextEdge(pattern, at)) fan |= 1 << at;
  let leadingUp = 0;
  for (; at !== edge; at = nextEdge(pattern, at)) leadingUp = (quadEdges >> at) & 1 ? leadingUp | (1 << at) : 0;
  return fan | leadingUp;
}

/** A lane for each of the lowest four bits: all ones where it is set. */
function lanesOf(bits: i32): v128 {
  return i32x4.ne(v128.and(i32x4.splat(bits), i32x4(1, 2, 4, 8)), i32x4.splat(0));
}

/** Beside a coarser level, a cell can have quads where this level's field is undefined. `inside` has the corners' signs. */
function knownOr(distances: v128, inside: v128): v128 {
  return v128.bitselect(distances, v128.bitselect(all(-0.5), all(0.5), inside), f32x4.eq(distances, distances));
}

/** How far along each of four edges the field is zero. It is 0 for edges that are not `crossed`. */
function sharesOf(from: v128, rise: v128, crossed: v128): v128 {
  const share = smaller(larger(f32x4.div(f32x4.neg(from), rise), all(0)), all(1));
  return v128.and(v128.bitselect(all(0.5), share, f32x4.eq(rise, all(0))), crossed);
}

/** The sums of three vectors' lanes, as x, y and z. */
function totalsOf(a: v128, b: v128, c: v128): v128 {
  const ab = add(i32x4.shuffle(a, b, 0, 4, 1, 5), i32x4.shuffle(a, b, 2, 6, 3, 7));
  const cc = add(i32x4.shuffle(c, c, 0, 0, 1, 1), i32x4.shuffle(c, c, 2, 2, 3, 3));
  return add(i32x4.shuffle(ab, cc, 0, 1, 4, 5), i32x4.shuffle(ab, cc, 2, 3, 6, 7));
}

/** Starts the vertex at the mean of its fan's crossings, facing the way that the field rises across them. */
export function seedVertex(vertex: Vertex, fan: i32, x: i32, y: i32, z: i32): void {
  let left = distancesAcrossX(x, y, z);
  let right = distancesAcrossX(x + 1, y, z);
  if (v128.any_true(v128.or(f32x4.ne(left, left), f32x4.ne(right, right)))) {
    const signs = signsOf(fieldSigns, x, y, z);
    left = knownOr(left, i32x4.shuffle(lanesOf(signs), lanesOf(signs >> 4), 0, 2, 4, 6));
    right = knownOr(right, i32x4.shuffle(lanesOf(signs), lanesOf(signs >> 4), 1, 3, 5, 7));
  }
  // Each axis has a lane for each of its four edges.
  const front = i32x4.shuffle(left, right, 0, 4, 2, 6);
  const bottom = i32x4.shuffle(left, right, 0, 4, 1, 5);
  const riseX = sub(right, left);
  const riseY = sub(i32x4.shuffle(left, right, 1, 5, 3, 7), front);
  const riseZ = sub(i32x4.shuffle(left, right, 2, 6, 3, 7), bottom);
  const onX = lanesOf(fan);
  const onY = lanesOf(fan >> 4);
  const onZ = lanesOf(fan >> 8);
  const shares = totalsOf(sharesOf(left, riseX, onX), sharesOf(front, riseY, onY), sharesOf(bottom, riseZ, onZ));
  // An edge on the cell's upper face along an axis starts at 1 there.
  const starts = f32x4.convert_i32x4_s(
    i32x4(popcnt(fan & edgesOfFace(1)), popcnt(fan & edgesOfFace(3)), popcnt(fan & edgesOfFace(5)), 0),
  );
  const crossings = f32x4.convert_i32x4_s(i32x4(popcnt(fan & 0x00f), popcnt(fan & 0x0f0), popcnt(fan & 0xf00), 0));
  const rises = totalsOf(v128.and(riseX, onX), v128.and(riseY, onY), v128.and(riseZ, onZ));
  const count = popcnt(fan);
  let place = f32x4.div(add(starts, shares), all(f32(count)));
  // At a border, the cells that share one or two edges would otherwise put their vertices at one place.
  if (count <= 2)
    place = addProduct(place, sub(all(0.5), place), v128.and(all(TOWARDS_MIDDLE), f32x4.eq(crossings, all(0))));
  vertex.quads = u8(count);
  vertex.x = snap(f32x4.extract_lane(place, 0));
  vertex.y = snap(f32x4.extract_lane(place, 1));
  vertex.z = snap(f32x4.extract_lane(place, 2));
  vertex.face(f32x4.div(rises, larger(crossings, all(1))));
}
