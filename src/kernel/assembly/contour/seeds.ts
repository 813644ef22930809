// Starts each vertex at a mean of the places where its sheet crosses the cell's edges. So it lies in its own cell, among
// its own crossings, and folds nothing.

import { hasCrease } from '../field/creases';
import { BACKED, BACKING, nodeAt } from '../field/grid';
import { APRON, STEPS } from '../lattice';
import { addQuery } from '../queries';
import { add, addProduct, all, mul } from '../vectors';
import { sharpen } from './corners';
import { crossingOn, findCrossings, gradientOn, meanCrossing, shareOn } from './crossings';
import { crossingEdges, edgeStart, sheetOf } from './sheets';
import { Vertex } from './surface';

/** On a rim, the share of a vertex's place that is its fan's mean. It keeps the fans of one sheet apart. */
const OWN_SHARE: f32 = 0.2;
/** Crossings whose backing is within about this of the rim's all count as on it. */
const ON_RIM: f32 = 0.01;

function backingAt(x: i32, y: i32, z: i32, corner: i32): f32 {
  return load<f32>(
    nodeAt(0, x - APRON + (corner & 1), y - APRON + ((corner >> 1) & 1), z - APRON + (corner >> 2)),
    BACKING,
  );
}

/** The lattice cuts a rim in stairs. The line along which the backing runs out is smooth, so the vertex goes to that. */
function placeOnRim(sheet: i32, x: i32, y: i32, z: i32): v128 {
  let sum = all(0);
  let total: f32 = 0;
  for (let edges = sheet; edges !== 0; edges &= edges - 1) {
    const edge = ctz(edges);
    const from = backingAt(x, y, z, edgeStart(edge));
    const to = backingAt(x, y, z, edgeStart(edge) + (1 << (edge >> 2)));
    const w: f32 = 1.0 / (abs(from + shareOn(edge) * (to - from) - BACKED) + ON_RIM);
    sum = addProduct(sum, crossingOn(edge), all(w));
    total += w;
  }
  return f32x4.div(sum, all(total));
}

/** Also turns it the way that the field rises across its fan, and adds its query, which is tagged 1 if it must not move: on a crease, or with another sheet in its cell. */
export function seedVertex(vertex: Vertex, pattern: i32, fan: i32, x: i32, y: i32, z: i32): void {
  findCrossings(x, y, z);
  let place = meanCrossing(fan);
  const sheet = sheetOf(pattern, ctz(fan));
  if (fan !== sheet) place = addProduct(mul(place, all(OWN_SHARE)), placeOnRim(sheet, x, y, z), all(1 - OWN_SHARE));
  place = mul(f32x4.nearest(mul(place, all(STEPS))), all(1 / STEPS));
  vertex.quads = u8(popcnt(fan));
  vertex.moveTo(place);
  vertex.face(gradientOn(sheet));
  const cell = f32x4.convert_i32x4_s(i32x4(x - APRON, y - APRON, z - APRON, 0));
  const isSharp = fan === sheet && hasCrease(x, y, z) && sharpen(vertex, pattern, sheet, x, y, z);
  addQuery(changetype<usize>(vertex), add(cell, place), i32(isSharp || sheet !== crossingEdges(pattern)));
}
