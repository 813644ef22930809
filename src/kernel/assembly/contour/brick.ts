// Manifold dual contouring of one brick: a quad round each crossing edge whose four cells are kept, and a vertex for
// each fan of such quads in a cell. Coordinates here count nodes from the apron's corner.

import { ALL_AROUND, unrefinedAround } from '../around';
import { Brick } from '../bricks';
import { APRON, BRICK_BITS, FIRST_CELL, LAST_CELL, NODES } from '../lattice';
import {
  addSeamQuads,
  coarseVertexAt,
  conformSigns,
  isAtSeam,
  isInCoarseCell,
  leaveCoarseCells,
} from '../seams/fine-side';
import { tile } from '../tile';
import { intAt, setInt } from '../vectors';
import { addRimEdge, beginRims } from './caps';
import { endOfFan, fanAround, patternOf } from './fans';
import { seedVertex } from './seeds';
import { sheetOf } from './sheets';
import { bitAt, cellsWithQuads, fieldSigns, findQuads, INSIDE, quadEdgesOf, rowAt, rowOf, signsOf } from './signs';
import { addQuad, addVertex, findOrAddVertex, quadCorner, quadCount, slotOf, vertexAt, vertexCount } from './surface';
import { trimSurface } from './trim';

/** The vertex at each edge of each cell, for the last two layers of cells. */
const edgeVertices = memory.data(2 * NODES * NODES * 12 * 4, 16);

/** Added to such a vertex if a rim leaves it along the quad of that edge. */
const STARTS_RIM: i32 = 1 << 30;

/** The edges of the cell that this brick owns. */
function ownedEdges(x: i32, y: i32, z: i32): i32 {
  let edges = 0xfff;
  if (x === FIRST_CELL) edges &= 0xaa0;
  if (y === FIRST_CELL) edges &= 0xc0a;
  if (z === FIRST_CELL) edges &= 0x0cc;
  if (x === LAST_CELL) edges &= 0x55f;
  if (y === LAST_CELL) edges &= 0x3f5;
  if (z === LAST_CELL) edges &= 0xf33;
  return edges;
}

function vertexOfFan(brick: Brick, pattern: i32, fan: i32, x: i32, y: i32, z: i32, isShared: bool): i32 {
  const cellX = x - APRON;
  const cellY = y - APRON;
  const cellZ = z - APRON;
  const brickX = brick.x + (cellX >> BRICK_BITS);
  const brickY = brick.y + (cellY >> BRICK_BITS);
  const brickZ = brick.z + (cellZ >> BRICK_BITS);
  const slot = slotOf(cellX, cellY, cellZ, ctz(fan));
  const known = vertexCount;
  const index = isShared ? findOrAddVertex(brickX, brickY, brickZ, slot) : addVertex(brickX, brickY, brickZ, slot);
  if (index === known) seedVertex(vertexAt(index), pattern, fan, x, y, z);
  return index;
}

function edgeTable(x: i32, y: i32, z: i32): usize {
  return edgeVertices + <usize>(rowOf(y, z & 1) * NODES + x) * 48;
}

function joinQuad(outward: bool, a: i32, b: i32, c: i32, d: i32): void {
  const marked = outward ? i32x4(a, b, c, d) : i32x4(a, d, c, b);
  const corners = v128.andnot(marked, i32x4.splat(STARTS_RIM));
  addQuad(corners);
  if ((a | b | c | d) < STARTS_RIM) return;
  for (let corner = 0; corner < 4; corner++) {
    const startsRim = (i32x4.bitmask(i32x4.ne(marked, corners)) >> corner) & 1;
    if (startsRim) addRimEdge(quadCorner(quadCount - 1, corner), quadCorner(quadCount - 1, (corner + 1) & 3));
  }
}

/** Makes the quads round the three edges at the cell's first corner. Their other cells came earlier. */
function makeQuads(x: i32, y: i32, z: i32, edges: i32, outward: bool): void {
  const here = edgeTable(x, y, z);
  const left = edgeTable(x - 1, y, z);
  const behind = edgeTable(x, y - 1, z);
  const below = edgeTable(x, y, z - 1);
  if (edges & 0x001) {
    joinQuad(outward, intAt(here, 0), intAt(behind, 1), intAt(edgeTable(x, y - 1, z - 1), 3), intAt(below, 2));
  }
  if (edges & 0x010) {
    joinQuad(outward, intAt(here, 4), intAt(below, 6), intAt(edgeTable(x - 1, y, z - 1), 7), intAt(left, 5));
  }
  if (edges & 0x100) {
    joinQuad(outward, intAt(here, 8), intAt(left, 9), intAt(edgeTable(x - 1, y - 1, z), 11), intAt(behind, 10));
  }
}

function findVertices(brick: Brick, x: i32, y: i32, z: i32, quadEdges: i32, unrefined: i32): void {
  const owned = ownedEdges(x, y, z);
  const pattern = patternOf(x, y, z, unrefined);
  const table = edgeTable(x, y, z);
  for (let waiting = quadEdges & owned; waiting !== 0; ) {
    const fan = fanAround(pattern, quadEdges, ctz(waiting));
    const index = vertexOfFan(brick, pattern, fan, x, y, z, (fan & ~owned) !== 0);
    vertexAt(index).quadsMade += u8(popcnt(fan & owned));
    for (let edges = fan; edges !== 0; edges &= edges - 1) setInt(table, ctz(edges), index);
    if (fan !== sheetOf(pattern, ctz(fan)) && (fan & ~owned) === 0)
      setInt(table, endOfFan(pattern, fan, pattern === signsOf(fieldSigns, x, y, z)), index | STARTS_RIM);
    waiting &= ~fan;
  }
}

function contourCell(brick: Brick, x: i32, y: i32, z: i32, unrefined: i32): void {
  const quadEdges = quadEdgesOf(fieldSigns, x, y, z);
  const owned = quadEdges & ownedEdges(x, y, z);
  if (isAtSeam && isInCoarseCell(x, y, z)) {
    for (let edges = owned; edges !== 0; edges &= edges - 1)
      setInt(edgeTable(x, y, z), ctz(edges), coarseVertexAt(x, y, z, ctz(edges)));
  } else {
    findVertices(brick, x, y, z, quadEdges, unrefined);
  }
  makeQuads(x, y, z, owned, bitAt(rowAt(fieldSigns, INSIDE, rowOf(y, z)), x) !== 0);
}

/** Adds the brick's quads and vertices, and a query for each new vertex. */
export function contourBrick(brick: Brick): void {
  if (isAtSeam) conformSigns();
  beginRims();
  trimSurface();
  if (isAtSeam) leaveCoarseCells();
  findQuads(fieldSigns);
  if (isAtSeam) addSeamQuads();
  const unrefined = tile.joinsLevels ? unrefinedAround(0, brick.x, brick.y, brick.z) : ALL_AROUND;
  for (let z = FIRST_CELL; z <= LAST_CELL; z++) {
    for (let y = FIRST_CELL; y <= LAST_CELL; y++) {
      for (let cells = cellsWithQuads(y, z); cells !== 0; cells &= cells - 1)
        contourCell(brick, i32(ctz(cells)), y, z, unrefined);
    }
  }
}
