// A cell has a vertex for each fan of quads in it. A sheet that the data's border cuts twice has two fans, and so two vertices.

import { holdsCorner } from '../around';
import { NO_FACE, nextEdge, pinchedFace, sheetOf } from './sheets';
import { fieldSigns, signsOf } from './signs';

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
  if ((sheetOf(pattern, edge) & ~quadEdges) === 0) return sheetOf(pattern, edge);
  let fan = 1 << edge;
  let at = nextEdge(pattern, edge);
  for (; at !== edge && (quadEdges >> at) & 1; at = nextEdge(pattern, at)) fan |= 1 << at;
  let leadingUp = 0;
  for (; at !== edge; at = nextEdge(pattern, at)) leadingUp = (quadEdges >> at) & 1 ? leadingUp | (1 << at) : 0;
  return fan | leadingUp;
}

/** Of a fan that is not a whole sheet: its first edge, or its last. */
export function endOfFan(pattern: i32, fan: i32, isFirst: bool): i32 {
  let edge = ctz(fan);
  while (((fan >> edge) & 1) === i32(isFirst) || ((fan >> nextEdge(pattern, edge)) & 1) !== i32(isFirst))
    edge = nextEdge(pattern, edge);
  return isFirst ? nextEdge(pattern, edge) : edge;
}
