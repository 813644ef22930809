// Where the field is zero on the edges of the cell in hand.

import { squareAt, VALUE } from '../field/grid';
import { APRON } from '../lattice';
import { add, all, floatAt, lanesAt, lanesOf, larger, mul, setLanes, smaller, sub } from '../vectors';
import { edgeStart, edgesOfFace } from './sheets';
import { fieldSigns, signsOf } from './signs';

/** In a cell: no crossing is taken to be nearer to a corner. Otherwise the vertices round that corner would make slivers. */
const OFF_CORNER: f32 = 0.02;

/** How far along each of the cell's edges the field is zero: a vector for each axis. */
const shares = memory.data(3 * 16, 16);
const rises = memory.data(3 * 16, 16);

/** A node has no value if its block was passed over, and one that disagrees with its sign beside a coarser level. */
function knownOr(distances: v128, inside: v128): v128 {
  const isKnown = v128.bitselect(f32x4.lt(distances, all(0)), f32x4.gt(distances, all(0)), inside);
  return v128.bitselect(distances, v128.bitselect(all(-0.5), all(0.5), inside), isKnown);
}

function crossEdges(axis: i32, from: v128, to: v128): void {
  const rise = sub(to, from);
  setLanes(rises, 4 * axis, rise);
  setLanes(shares, 4 * axis, smaller(all(1 - OFF_CORNER), larger(all(OFF_CORNER), f32x4.div(f32x4.neg(from), rise))));
}

/** For a cell that is counted from the apron's corner. */
export function findCrossings(x: i32, y: i32, z: i32): void {
  const signs = signsOf(fieldSigns, x, y, z);
  const left = knownOr(
    squareAt(VALUE, x - APRON, y - APRON, z - APRON),
    i32x4.ne(v128.and(i32x4.splat(signs), i32x4(1, 4, 16, 64)), i32x4.splat(0)),
  );
  const right = knownOr(
    squareAt(VALUE, x + 1 - APRON, y - APRON, z - APRON),
    i32x4.ne(v128.and(i32x4.splat(signs), i32x4(2, 8, 32, 128)), i32x4.splat(0)),
  );
  crossEdges(0, left, right);
  crossEdges(1, i32x4.shuffle(left, right, 0, 4, 2, 6), i32x4.shuffle(left, right, 1, 5, 3, 7));
  crossEdges(2, i32x4.shuffle(left, right, 0, 4, 1, 5), i32x4.shuffle(left, right, 2, 6, 3, 7));
}

export function shareOn(edge: i32): f32 {
  return floatAt(shares, edge);
}

/** From the cell's corner. */
export function crossingOn(edge: i32): v128 {
  return v128.bitselect(
    all(floatAt(shares, edge)),
    v128.and(lanesOf(edgeStart(edge)), all(1)),
    lanesOf(1 << (edge >> 2)),
  );
}

/** The sums of the chosen edges' values along each axis, as x, y and z. */
function totalsOf(values: usize, edges: i32): v128 {
  const a = v128.and(lanesAt(values, 0), lanesOf(edges));
  const b = v128.and(lanesAt(values, 4), lanesOf(edges >> 4));
  const c = v128.and(lanesAt(values, 8), lanesOf(edges >> 8));
  const ab = add(i32x4.shuffle(a, b, 0, 4, 1, 5), i32x4.shuffle(a, b, 2, 6, 3, 7));
  const cc = add(i32x4.shuffle(c, c, 0, 0, 1, 1), i32x4.shuffle(c, c, 2, 2, 3, 3));
  return add(i32x4.shuffle(ab, cc, 0, 1, 4, 5), i32x4.shuffle(ab, cc, 2, 3, 6, 7));
}

export function meanCrossing(edges: i32): v128 {
  // An edge on the cell's upper face along an axis starts at 1 there.
  const starts = i32x4(
    popcnt(edges & edgesOfFace(1)),
    popcnt(edges & edgesOfFace(3)),
    popcnt(edges & edgesOfFace(5)),
    0,
  );
  return f32x4.div(add(f32x4.convert_i32x4_s(starts), totalsOf(shares, edges)), all(f32(popcnt(edges))));
}

/** Along an axis with no crossing, all four edges tell how the field rises. */
export function gradientOn(sheet: i32): v128 {
  const crossings = f32x4.convert_i32x4_s(
    i32x4(popcnt(sheet & 0x00f), popcnt(sheet & 0x0f0), popcnt(sheet & 0xf00), 0),
  );
  const crossed = f32x4.div(totalsOf(rises, sheet), crossings);
  return v128.bitselect(mul(totalsOf(rises, 0xfff), all(0.25)), crossed, f32x4.eq(crossings, all(0)));
}
