// The closed form rounds a crease, and leaves a lip or a gutter beside it. Where clean faces meet, the nodes take their
// height over the nearest face instead, a cube of 2³ at a time.

import { Brick } from '../bricks';
import { fieldSigns, INSIDE, rowAt, rowOf, setRow } from '../contour/signs';
import { APRON, cellsOf, cubeOf, NODES } from '../lattice';
import { addQuery, placeAt, serveQueries } from '../queries';
import { tile } from '../tile';
import { intAt, setInt } from '../vectors';
import { CREASE_BYTES, Crease, findCrease } from './faces';
import { distanceAt, isWritten, nodeAt, VALUE } from './grid';

const CUBES: i32 = NODES / 2;
/** In voxels. A cube whose field is farther from zero holds no surface. */
const NEAR_SURFACE: f32 = 2.5;
/** In voxels. Faces that differ by more from the field do not explain it. */
const MOST_CHANGE: f32 = 1.5;

/** A bit for each cube, a row along x at a time: first those to try, and then those that have a crease. */
const marked = memory.data(CUBES * CUBES * 4, 16);
const creased = memory.data(CUBES * CUBES * 4, 16);
const creases = memory.data(CUBES * CUBES * CUBES * <i32>CREASE_BYTES, 16);

/** For a node or a cell, counted from the apron's corner. */
function cubeRowOf(y: i32, z: i32): i32 {
  return (z >> 1) * CUBES + (y >> 1);
}

export function hasCrease(x: i32, y: i32, z: i32): bool {
  return ((intAt(creased, cubeRowOf(y, z)) >> (x >> 1)) & 1) !== 0;
}

/** Its origin is the middle of the cube of cells. */
export function creaseAt(x: i32, y: i32, z: i32): Crease {
  return changetype<Crease>(creases + usize(cubeRowOf(y, z) * CUBES + (x >> 1)) * CREASE_BYTES);
}

/** A node's place from the origin of its crease. */
export function inCrease(x: i32, y: i32, z: i32): v128 {
  return f32x4.convert_i32x4_s(i32x4((x & 1) - 1, (y & 1) - 1, (z & 1) - 1, 0));
}

/** Marks the cubes next to that of a centre, which is given as a place in the brick's basis. */
export function markCrease(place: v128): void {
  const cube = i32x4.add(cubeOf(place, 1), i32x4.splat(APRON / 2));
  const bits = i32((u64(7) << u64(i32x4.extract_lane(cube, 0) + 15)) >> 16) & ((1 << CUBES) - 1);
  for (let z = max(i32x4.extract_lane(cube, 2) - 1, 0); z <= min(i32x4.extract_lane(cube, 2) + 1, CUBES - 1); z++)
    for (let y = max(i32x4.extract_lane(cube, 1) - 1, 0); y <= min(i32x4.extract_lane(cube, 1) + 1, CUBES - 1); y++)
      setInt(marked, z * CUBES + y, intAt(marked, z * CUBES + y) | bits);
}

function sharpenNode(crease: Crease, x: i32, y: i32, z: i32): void {
  const place = inCrease(x, y, z);
  const height = crease.heightOver(crease.faceAt(place), place);
  const node = nodeAt(0, x - APRON, y - APRON, z - APRON);
  if (abs(height - load<f32>(node, VALUE)) > MOST_CHANGE) return;
  store<f32>(node, height, VALUE);
  const others = rowAt(fieldSigns, INSIDE, rowOf(y, z)) & ~(u64(1) << u64(x));
  setRow(fieldSigns, INSIDE, rowOf(y, z), others | (u64(height < 0) << u64(x)));
}

function sharpenCubes(lanes: i32, _tier: i32): void {
  for (let lane = 0; lane < lanes; lane++) {
    const corner = i32x4.add(cellsOf(placeAt(lane)), i32x4.splat(APRON - 1));
    const x = i32x4.extract_lane(corner, 0);
    const y = i32x4.extract_lane(corner, 1);
    const z = i32x4.extract_lane(corner, 2);
    if (!findCrease(placeAt(lane), creaseAt(x, y, z))) continue;
    setInt(creased, cubeRowOf(y, z), intAt(creased, cubeRowOf(y, z)) | (1 << (x >> 1)));
    for (let node = 0; node < 8; node++)
      sharpenNode(creaseAt(x, y, z), x + (node & 1), y + ((node >> 1) & 1), z + (node >> 2));
  }
}

/** Works on the cubes that were marked since the last call. */
export function sharpenField(brick: Brick): void {
  for (let row = 0; row < CUBES * CUBES; row++) {
    const y = 2 * (row % CUBES) - APRON;
    const z = 2 * (row / CUBES) - APRON;
    for (let bits = intAt(marked, row); bits !== 0; bits &= bits - 1) {
      const x = 2 * ctz(bits) - APRON;
      if (isWritten(0, x, y, z) && abs(distanceAt(x, y, z) + distanceAt(x + 1, y + 1, z + 1)) < 2 * NEAR_SURFACE)
        addQuery(0, f32x4.convert_i32x4_s(i32x4(x + 1, y + 1, z + 1, 0)));
    }
  }
  memory.fill(marked, 0, CUBES * CUBES * 4);
  memory.fill(creased, 0, CUBES * CUBES * 4);
  serveQueries(brick, tile.finestTier + 1, f32(4 << tile.finestTier), sharpenCubes);
}
