// Manifold dual contouring of one brick: a quad round each crossing edge whose four cells are
// defined, and a vertex for each fan of such quads in a cell. A sheet that the data's border cuts
// twice has two fans, and so two vertices. Coordinates here count nodes from the apron's corner.

import { Brick } from './bricks';
import { definedRow, distanceAt, insideRow, rowOf } from './field';
import { APRON, BRICK, BRICK_BITS, NODES, snap } from './lattice';
import { BY_SUPPORT } from './nearby';
import { addQuery } from './queries';
import { cornerPlace, edgeStart, NO_FACE, nextEdge, pinchedFace } from './sheets';
import { addQuad, addVertex, findOrAddVertex, slotOf, Vertex, vertexAt, vertexCount } from './surface';
import { add, addProduct, all, floatAt, intAt, larger, mul, setFloat, setInt, sub } from './vectors';

/** The brick owns the edges that start at its own nodes. Their quads reach one cell back. */
const FIRST_CELL: i32 = APRON - 1;
const LAST_CELL: i32 = APRON + BRICK - 1;

/** The share of the way to its cell's middle that a vertex on the data's border starts from. */
const TOWARDS_MIDDLE: f32 = 0.25;

// One bit a cell or an edge, a row at a time.
const definedCells = memory.data(NODES * NODES * 8, 16);
const quadsAlongX = memory.data(NODES * NODES * 8, 16);
const quadsAlongY = memory.data(NODES * NODES * 8, 16);
const quadsAlongZ = memory.data(NODES * NODES * 8, 16);

/** The vertex at each edge of each cell, for the last two layers of cells. */
const edgeVertices = memory.data(2 * NODES * NODES * 12 * 4, 16);
const cornerDistances = memory.data(8 * 4, 16);

function bits(rows: usize, row: i32): u64 {
  return load<u64>(rows + ((<usize>row) << 3));
}

function setBits(rows: usize, row: i32, value: u64): void {
  store<u64>(rows + ((<usize>row) << 3), value);
}

function findQuads(): void {
  for (let z = 0; z < NODES - 1; z++) {
    for (let y = 0; y < NODES - 1; y++) {
      const row = rowOf(y, z);
      const nodes = definedRow(row) & definedRow(row + 1) & definedRow(row + NODES) & definedRow(row + NODES + 1);
      const cells = nodes & (nodes >> 1);
      setBits(definedCells, row, cells);
      if (y === 0 || z === 0) continue;
      const inside = insideRow(row);
      const withBelow = cells & bits(definedCells, row - NODES);
      const withBehind = cells & bits(definedCells, row - 1);
      const allFour = withBelow & withBehind & bits(definedCells, row - NODES - 1);
      setBits(quadsAlongX, row, (inside ^ (inside >> 1)) & allFour);
      setBits(quadsAlongY, row, (inside ^ insideRow(row + 1)) & withBelow & (withBelow << 1));
      setBits(quadsAlongZ, row, (inside ^ insideRow(row + NODES)) & withBehind & (withBehind << 1));
    }
  }
}

function bitAt(row: u64, x: i32): i32 {
  return i32(row >> u64(x)) & 1;
}

function pairAt(row: u64, x: i32): i32 {
  return i32(row >> u64(x)) & 3;
}

function signsOf(x: i32, y: i32, z: i32): i32 {
  const row = rowOf(y, z);
  const lower = pairAt(insideRow(row), x) | (pairAt(insideRow(row + 1), x) << 2);
  return lower | (pairAt(insideRow(row + NODES), x) << 4) | (pairAt(insideRow(row + NODES + 1), x) << 6);
}

/** One bit for each edge of the cell that has a quad. */
function quadEdgesOf(x: i32, row: i32): i32 {
  return (
    bitAt(bits(quadsAlongX, row), x) |
    (bitAt(bits(quadsAlongX, row + 1), x) << 1) |
    (bitAt(bits(quadsAlongX, row + NODES), x) << 2) |
    (bitAt(bits(quadsAlongX, row + NODES + 1), x) << 3) |
    (pairAt(bits(quadsAlongY, row), x) << 4) |
    (pairAt(bits(quadsAlongY, row + NODES), x) << 6) |
    (pairAt(bits(quadsAlongZ, row), x) << 8) |
    (pairAt(bits(quadsAlongZ, row + 1), x) << 10)
  );
}

/**
 * The pattern whose sheets the cell follows. If the sheets on both sides cross a face twice, four
 * quads would meet at one edge; both cells then read that face the other way, which parts them.
 */
function patternOf(x: i32, y: i32, z: i32): i32 {
  const signs = signsOf(x, y, z);
  const face = pinchedFace(signs);
  if (face === NO_FACE) return signs;
  const axis = face >> 1;
  const step = (face & 1) * 2 - 1;
  const beyond = signsOf(x + step * i32(axis === 0), y + step * i32(axis === 1), z + step * i32(axis === 2));
  return pinchedFace(beyond) === (face ^ 1) ? signs ^ 255 : signs;
}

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

/** The unbroken run of quad edges round the sheet that includes `edge`. */
function fanAround(pattern: i32, quadEdges: i32, edge: i32): i32 {
  let fan = 1 << edge;
  let at = nextEdge(pattern, edge);
  for (; at !== edge && (quadEdges >> at) & 1; at = nextEdge(pattern, at)) fan |= 1 << at;
  let leadingUp = 0;
  for (; at !== edge; at = nextEdge(pattern, at)) leadingUp = (quadEdges >> at) & 1 ? leadingUp | (1 << at) : 0;
  return fan | leadingUp;
}

/** Starts the vertex at the mean of its fan's crossings, facing the way that the field rises across them. */
function seedVertex(vertex: Vertex, fan: i32, x: i32, y: i32, z: i32): void {
  for (let corner = 0; corner < 8; corner++) {
    setFloat(cornerDistances, corner, distanceAt(x + (corner & 1), y + ((corner >> 1) & 1), z + (corner >> 2)));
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
    const share: f32 = rise === 0 ? 0.5 : -from / rise;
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

function vertexOfFan(brick: Brick, fan: i32, x: i32, y: i32, z: i32, onSeam: bool): i32 {
  const cellX = x - APRON;
  const cellY = y - APRON;
  const cellZ = z - APRON;
  const brickX = brick.x + (cellX >> BRICK_BITS);
  const brickY = brick.y + (cellY >> BRICK_BITS);
  const brickZ = brick.z + (cellZ >> BRICK_BITS);
  const slot = slotOf(cellX, cellY, cellZ, ctz(fan));
  const known = vertexCount;
  const index = onSeam ? findOrAddVertex(brickX, brickY, brickZ, slot) : addVertex(brickX, brickY, brickZ, slot);
  if (index === known) {
    const vertex = vertexAt(index);
    seedVertex(vertex, fan, x, y, z);
    const owner = changetype<usize>(vertex);
    addQuery(owner, f32(cellX) + vertex.x, f32(cellY) + vertex.y, f32(cellZ) + vertex.z, BY_SUPPORT);
  }
  return index;
}

function edgeTable(x: i32, y: i32, z: i32): usize {
  return edgeVertices + <usize>(rowOf(y, z & 1) * NODES + x) * 48;
}

function joinQuad(outward: bool, a: i32, b: i32, c: i32, d: i32): void {
  addQuad(a, outward ? b : d, c, outward ? d : b);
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

function contourCell(brick: Brick, x: i32, y: i32, z: i32): void {
  const quadEdges = quadEdgesOf(x, rowOf(y, z));
  const owned = ownedEdges(x, y, z);
  const pattern = patternOf(x, y, z);
  const table = edgeTable(x, y, z);
  for (let waiting = quadEdges & owned; waiting !== 0; ) {
    const fan = fanAround(pattern, quadEdges, ctz(waiting));
    const index = vertexOfFan(brick, fan, x, y, z, (fan & ~owned) !== 0);
    vertexAt(index).quadsMade += u8(popcnt(fan & owned));
    for (let edges = fan; edges !== 0; edges &= edges - 1) setInt(table, ctz(edges), index);
    waiting &= ~fan;
  }
  makeQuads(x, y, z, quadEdges & owned, bitAt(insideRow(rowOf(y, z)), x) !== 0);
}

/** Adds the brick's quads and vertices, and a query for each new vertex. */
export function contourBrick(brick: Brick): void {
  findQuads();
  const range = ((u64(1) << u64(LAST_CELL + 1)) - 1) & ~((u64(1) << u64(FIRST_CELL)) - 1);
  for (let z = FIRST_CELL; z <= LAST_CELL; z++) {
    for (let y = FIRST_CELL; y <= LAST_CELL; y++) {
      const row = rowOf(y, z);
      const nearX = bits(quadsAlongX, row) | bits(quadsAlongX, row + 1);
      const farX = bits(quadsAlongX, row + NODES) | bits(quadsAlongX, row + NODES + 1);
      const alongY = bits(quadsAlongY, row) | bits(quadsAlongY, row + NODES);
      const across = alongY | bits(quadsAlongZ, row) | bits(quadsAlongZ, row + 1);
      for (let cells = (nearX | farX | across | (across >> 1)) & range; cells !== 0; cells &= cells - 1) {
        contourCell(brick, i32(ctz(cells)), y, z);
      }
    }
  }
}
