// A cell has a vertex for each fan of quads in it. A sheet that the data's border cuts twice has two fans, and so two vertices.

import { holdsCorner } from './around';
import { distanceAt } from './field';
import { snap } from './lattice';
import { cornerPlace, edgeStart, NO_FACE, nextEdge, pinchedFace } from './sheets';
import { fieldSigns, signsOf } from './signs';
import { Vertex } from './surface';
import { add, addProduct, all, floatAt, larger, mul, setFloat, sub } from './vectors';

/** The share of the way to its cell's middle that a vertex on the data's border starts from. */
const TOWARDS_MIDDLE: f32 = 0.25;

const cornerDistances = memory.data(8 * 4, 16);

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

/** Starts the vertex at the mean of its fan's crossings, facing the way that the field rises across them. */
export function seedVertex(vertex: Vertex, fan: i32, x: i32, y: i32, z: i32): void {
  for (let corner = 0; corner < 8; corner++) {
    const distance = distanceAt(x + (corner & 1), y + ((corner >> 1) & 1), z + (corner >> 2));
    // Beside a coarser level, a cell can have quads where this level's field is undefined or has other signs.
    const isKnown = !isNaN(distance);
    setFloat(cornerDistances, corner, isKnown ? distance : (signsOf(fieldSigns, x, y, z) >> corner) & 1 ? -0.5 : 0.5);
  }
  let place = all(0);
  let slope = all(0);
  let crossings = all(0);
  for (let edges = fan; edges !== 0; edges &= edges - 1) {
    const edge = ctz(edges);
    const start = edgeStart(edge);
    const stride = 1 << (edge >> 2);
    const from = floatAt(cornerDistances, start);
    const rise = floatAt(cornerDistances, start + stride) - from;
    const along = cornerPlace(stride);
    const share: f32 = rise === 0 ? 0.5 : min<f32>(max<f32>(-from / rise, 0), 1);
    place = add(place, add(cornerPlace(start), mul(along, all(share))));
    slope = add(slope, mul(along, all(rise)));
    crossings = add(crossings, along);
  }
  const count = popcnt(fan);
  place = f32x4.div(place, all(f32(count)));
  slope = f32x4.div(slope, larger(crossings, all(1)));
  // At a border, the cells that share one or two edges would otherwise put their vertices at one place.
  if (count <= 2)
    place = addProduct(place, sub(all(0.5), place), v128.and(all(TOWARDS_MIDDLE), f32x4.eq(crossings, all(0))));
  vertex.quads = u8(count);
  vertex.x = snap(f32x4.extract_lane(place, 0));
  vertex.y = snap(f32x4.extract_lane(place, 1));
  vertex.z = snap(f32x4.extract_lane(place, 2));
  vertex.face(f32x4.extract_lane(slope, 0), f32x4.extract_lane(slope, 1), f32x4.extract_lane(slope, 2));
}
