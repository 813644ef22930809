// Joins a brick to the whole coarse cells beside it. As in Ju et al. 2002, the finest edge makes the polygon. The nodes on
// those cells take signs that give each face the curves that the coarse cell sees there, so the mesh stays manifold.

import { holdersOf, holdsCorner, LOW_X, LOW_Y, LOW_Z, unrefinedAround } from '../around';
import { Brick, brickAt } from '../bricks';
import { crossingEdges, edgeStart, edgesOfFace } from '../contour/sheets';
import {
  bitAt,
  fieldSigns,
  findQuads,
  INSIDE,
  KEPT,
  NODE_BYTES,
  QUADS,
  quadEdgesOf,
  ROWS,
  rowAt,
  rowOf,
  SIGNS_BYTES,
  setRow,
  signsOf,
} from '../contour/signs';
import { findOrAddVertex, Vertex, vertexAt, vertexCount } from '../contour/surface';
import { APRON, BRICK, FIRST_CELL, LAST_CELL, NODES } from '../lattice';
import { tile, tileHolds } from '../tile';
import { cellNumber, Seam, SeamVertex } from './coarse-side';

const ALL_EDGES: i32 = 0xfff;
const ODD_NODES: u64 = 0xaaaaaaaaaa;

/** Of the brick's parent. */
const coarseSigns = memory.data(SIGNS_BYTES, 16);
/** One table: the nodes that lie on whole coarse cells. */
const conformed = memory.data(ROWS * 8, 16);

const middles = memory.data(ROWS * 8, 16);
let seam: Seam = changetype<Seam>(0);
/** The leaves round the parent. */
let leaves: i32 = 0;
/** The coarse node at the brick's node 0. */
let startX: i32 = 0;
let startY: i32 = 0;
let startZ: i32 = 0;

export let isAtSeam: bool = false;

/** The coarse level may have surface where this one has no centres. */
export function addSeamBricks(): void {
  for (let at = tile.seams; at < tile.seamsEnd; at = changetype<Seam>(at).end()) {
    const parent = changetype<Seam>(at);
    for (let child = 0; child < 8; child++) {
      const x = 2 * parent.x + (child & 1);
      const y = 2 * parent.y + ((child >> 1) & 1);
      const z = 2 * parent.z + (child >> 2);
      if (parent.vertexCount > 0 && tileHolds(x, y, z)) brickAt(x, y, z);
    }
  }
}

function startOf(brick: i32): i32 {
  return APRON / 2 + (brick & 1) * (BRICK / 2);
}

/** The bricks with a corner of the coarse cells that a node lies in or on, along one axis. */
function holdersNear(start: i32, node: i32, lowest: i32, stride: i32): i32 {
  return holdersOf(start + ((node - 1) >> 1), start + (node >> 1) + 1, lowest, stride);
}

function holdersNearBrick(start: i32, lowest: i32, stride: i32): i32 {
  return holdersNear(start, 0, lowest, stride) | holdersNear(start, NODES - 1, lowest, stride);
}

/** Sets `isAtSeam` for the brick, and takes up its parent's signs. */
export function beginSeam(brick: Brick): void {
  isAtSeam = false;
  if (!tile.joinsLevels) return;
  startX = startOf(brick.x);
  startY = startOf(brick.y);
  startZ = startOf(brick.z);
  const near =
    holdersNearBrick(startX, LOW_X, 1) & holdersNearBrick(startY, LOW_Y, 3) & holdersNearBrick(startZ, LOW_Z, 9);
  leaves = unrefinedAround(1, brick.x >> 1, brick.y >> 1, brick.z >> 1);
  isAtSeam = (leaves & near) !== 0;
  if (!isAtSeam) return;
  memory.fill(coarseSigns, 0, NODE_BYTES);
  for (let at = tile.seams; at < tile.seamsEnd; at = seam.end()) {
    seam = changetype<Seam>(at);
    if (seam.x !== brick.x >> 1 || seam.y !== brick.y >> 1 || seam.z !== brick.z >> 1) continue;
    memory.copy(coarseSigns, seam.signs(), NODE_BYTES);
    break;
  }
  findQuads(coarseSigns);
}

export function isInCoarseCell(x: i32, y: i32, z: i32): bool {
  return holdsCorner(leaves, startX + (x >> 1), startY + (y >> 1), startZ + (z >> 1));
}

/** For a node that is counted as cells are, so that a step along any axis is an addition. */
function coarseSign(node: i32): i32 {
  return bitAt(rowAt(coarseSigns, INSIDE, node / NODES), node % NODES);
}

function strideOf(axis: i32): i32 {
  return axis === 0 ? 1 : axis === 1 ? NODES : NODES * NODES;
}

/** A face with opposite corners alike has its inside corners cut off one by one, so what lies between them is outside. */
function signOnEdge(node: i32, axis: i32, own: i32): i32 {
  const along = strideOf(axis);
  const first = coarseSign(node);
  if (first === coarseSign(node + along)) return first;
  for (let face = 0; face < 4; face++) {
    const across = node + strideOf((axis + 1 + (face >> 1)) % 3) * (2 * (face & 1) - 1);
    if (coarseSign(across) !== first && coarseSign(across + along) === first) return 0;
  }
  return own;
}

function signOnFace(node: i32, across: i32, own: i32): i32 {
  const u = strideOf((across + 1) % 3);
  const v = strideOf((across + 2) % 3);
  const diagonal = coarseSign(node) + coarseSign(node + u + v);
  const inside = diagonal + coarseSign(node + u) + coarseSign(node + v);
  return inside === 2 && diagonal === 1 ? own : i32(inside > 2);
}

function conformedSign(x: i32, y: i32, z: i32, own: i32): i32 {
  const node = cellNumber(startX + (x >> 1), startY + (y >> 1), startZ + (z >> 1));
  const odd = (x & 1) | ((y & 1) << 1) | ((z & 1) << 2);
  if (odd === 0) return coarseSign(node);
  return popcnt(odd) === 1 ? signOnEdge(node, ctz(odd), own) : signOnFace(node, ctz(~odd), own);
}

function conformRow(y: i32, z: i32, onCoarseCells: u64): void {
  const row = rowOf(y, z);
  // No polygon goes round an edge to the middle of a coarse cell.
  const nodes = y & z & 1 ? onCoarseCells & ~ODD_NODES : onCoarseCells;
  let inside = rowAt(fieldSigns, INSIDE, row);
  for (let rest = nodes; rest !== 0; rest &= rest - 1) {
    const x = i32(ctz(rest));
    const own = bitAt(inside, x);
    inside ^= u64(own ^ conformedSign(x, y, z, own)) << u64(x);
  }
  setRow(conformed, 0, row, nodes);
  setRow(middles, 0, row, onCoarseCells & ~nodes);
  setRow(fieldSigns, INSIDE, row, inside);
}

/** Rules out every ordinary quad that touches a coarse cell. Each fine cell within one has its middle as a corner. */
export function leaveCoarseCells(): void {
  for (let z = 0; z < NODES - 1; z++) {
    for (let y = 0; y < NODES - 1; y++) {
      const nodes = rowAt(middles, 0, rowOf(y | 1, z | 1));
      setRow(fieldSigns, KEPT, rowOf(y, z), rowAt(fieldSigns, KEPT, rowOf(y, z)) & ~(nodes | (nodes >> 1)));
    }
  }
}

/** The nodes of a row that lie on coarse cells with a corner in these bricks. */
function nodesNear(bricks: i32): u64 {
  let nodes: u64 = 0;
  for (let x = 0; x < NODES; x++) if (bricks & holdersNear(startX, x, LOW_X, 1)) nodes |= u64(1) << u64(x);
  return nodes;
}

export function conformSigns(): void {
  memory.fill(conformed, 0, ROWS * 8);
  memory.fill(middles, 0, ROWS * 8);
  let lastBricks = 0;
  let nodes: u64 = 0;
  for (let z = 0; z < NODES; z++) {
    for (let y = 0; y < NODES; y++) {
      const bricks = leaves & holdersNear(startY, y, LOW_Y, 3) & holdersNear(startZ, z, LOW_Z, 9);
      if (bricks !== lastBricks) nodes = nodesNear(bricks);
      lastBricks = bricks;
      if (nodes !== 0) conformRow(y, z, nodes);
    }
  }
}

/** Of the coarse cell that holds this cell: the edge that the cell's edge is half of, or those of the face that it lies in, or all. */
function coarseEdgesAt(x: i32, y: i32, z: i32, edge: i32): i32 {
  const corner = edgeStart(edge);
  const place = (x & 1) | ((y & 1) << 1) | ((z & 1) << 2);
  let edges = ALL_EDGES;
  for (let axis = 0; axis < 3; axis++) {
    const side = (corner >> axis) & 1;
    if (axis !== edge >> 2 && side === ((place >> axis) & 1)) edges &= edgesOfFace(2 * axis + side);
  }
  return edges;
}

function crossingEdgesAt(x: i32, y: i32, z: i32, edges: i32): i32 {
  return edges & crossingEdges(signsOf(coarseSigns, startX + (x >> 1), startY + (y >> 1), startZ + (z >> 1)));
}

/** Half of a coarse edge has a polygon if that has a quad. An edge in a face has one if the curve there has a quad at both ends. */
function hasPolygon(nodeX: i32, nodeY: i32, nodeZ: i32, axis: i32): bool {
  let coarseCells = 0;
  let isOnCoarseEdge = false;
  let hasQuads = false;
  for (let edge = 4 * axis; edge < 4 * axis + 4; edge++) {
    const corner = edgeStart(edge);
    const x = nodeX - (corner & 1);
    const y = nodeY - ((corner >> 1) & 1);
    const z = nodeZ - (corner >> 2);
    if (!isInCoarseCell(x, y, z) || coarseCells++ > 0) continue;
    const edges = coarseEdgesAt(x, y, z, edge);
    const quadEdges = quadEdgesOf(coarseSigns, startX + (x >> 1), startY + (y >> 1), startZ + (z >> 1));
    isOnCoarseEdge = popcnt(edges) === 1;
    hasQuads = (crossingEdgesAt(x, y, z, edges) & ~quadEdges) === 0;
  }
  return hasQuads && (isOnCoarseEdge || coarseCells < 4);
}

function addQuadsAlong(axis: i32, y: i32, z: i32): void {
  const row = rowOf(y, z);
  const next = row + strideOf(axis) / NODES;
  const shift = u64(axis === 0);
  const ends = rowAt(conformed, 0, row) & (rowAt(conformed, 0, next) >> shift);
  const crossing = ends & (rowAt(fieldSigns, INSIDE, row) ^ (rowAt(fieldSigns, INSIDE, next) >> shift));
  let quads = rowAt(fieldSigns, QUADS + axis * ROWS, row);
  for (let rest = crossing; rest !== 0; rest &= rest - 1) {
    const x = i32(ctz(rest));
    const isInReach = x >= FIRST_CELL && x <= LAST_CELL + i32(axis !== 0);
    if (isInReach && hasPolygon(x, y, z, axis)) quads |= u64(1) << u64(x);
  }
  setRow(fieldSigns, QUADS + axis * ROWS, row, quads);
}

/** The coarse level alone decides which edges on its cells have polygons, so that its vertices have the fans that it expects. */
export function addSeamQuads(): void {
  for (let z = FIRST_CELL; z <= LAST_CELL + 1; z++) {
    for (let y = FIRST_CELL; y <= LAST_CELL + 1; y++) {
      if (rowAt(conformed, 0, rowOf(y, z)) === 0) continue;
      addQuadsAlong(0, y, z);
      if (y <= LAST_CELL) addQuadsAlong(1, y, z);
      if (z <= LAST_CELL) addQuadsAlong(2, y, z);
    }
  }
}

function savedVertex(cell: i32, edges: i32): SeamVertex {
  let first = 0;
  for (let end = seam.vertexCount; first < end; ) {
    const middle = (first + end) >> 1;
    if (seam.vertexAt(middle).cell < cell) first = middle + 1;
    else end = middle;
  }
  while ((seam.vertexAt(first).fan & edges) === 0) first++;
  return seam.vertexAt(first);
}

/** The coarse vertex for the polygon round an edge of a cell within a coarse cell. */
export function coarseVertexAt(x: i32, y: i32, z: i32, edge: i32): i32 {
  const edges = coarseEdgesAt(x, y, z, edge);
  const cell = cellNumber(startX + (x >> 1), startY + (y >> 1), startZ + (z >> 1));
  const saved = savedVertex(cell, crossingEdgesAt(x, y, z, edges));
  const known = vertexCount;
  const index = findOrAddVertex(saved.brickX, saved.brickY, saved.brickZ, saved.slot);
  if (index === known) memory.copy(changetype<usize>(vertexAt(index)), changetype<usize>(saved), offsetof<Vertex>());
  // The coarse tile expects one use for each edge of the fan, so the triangles between those are not counted.
  if (popcnt(edges) === 1) vertexAt(index).quadsMade++;
  return index;
}
