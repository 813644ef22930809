// The tile's vertices and quads as they are made. Bricks share a vertex through its lattice key.

import { freeBytes, outOfRoom, takeLasting, takeScratch, takeZeroedScratch } from '../arena';
import { BRICK_BITS, hashKey } from '../lattice';
import { tile } from '../tile';
import { add, all, intAt, mul, setInt, unit } from '../vectors';

@unmanaged
export class Vertex {
  // The key: the brick that holds its cell, and a slot for the level, the cell and the fan within it.
  brickX: i32;
  brickY: i32;
  brickZ: i32;
  slot: i32;
  /** Position relative to its cell's corner. */
  x: f32;
  y: f32;
  z: f32;
  nx: f32;
  ny: f32;
  nz: f32;
  /** Red, green, blue and the tile's measure, a byte each. */
  color: i32;
  /** Quads around it in the whole mesh, and how many of them this tile has made. */
  quads: u8;
  quadsMade: u8;
  /** Its class. */
  label: u8;

  place(): v128 {
    return f32x4(this.x, this.y, this.z, 0);
  }

  moveTo(place: v128): void {
    this.x = f32x4.extract_lane(place, 0);
    this.y = f32x4.extract_lane(place, 1);
    this.z = f32x4.extract_lane(place, 2);
  }

  /** Sets the normal from a direction of any length. Without one it points up. */
  face(direction: v128): void {
    const normal = unit(direction);
    this.nx = f32x4.extract_lane(normal, 0);
    this.ny = f32x4.extract_lane(normal, 1);
    this.nz = f32x4.extract_lane(normal, 2);
  }

  /** Its voxel, in the tile's. A tile also uses vertices of the next coarser level. */
  scale(): i32 {
    return this.slot >> 19 === (tile.level & 31) ? 1 : 2;
  }

  cellX(): i32 {
    return (this.slot >> 4) & 31;
  }

  cellY(): i32 {
    return (this.slot >> 9) & 31;
  }

  cellZ(): i32 {
    return (this.slot >> 14) & 31;
  }
}

export function slotOf(cellX: i32, cellY: i32, cellZ: i32, edge: i32): i32 {
  return edge | ((cellX & 31) << 4) | ((cellY & 31) << 9) | ((cellZ & 31) << 14) | ((tile.level & 31) << 19);
}

/** A vertex's record, quad and table slots, and its share of the finished patch. */
const BYTES_PER_VERTEX: usize = 157;

/** With room for fewer, the tile is split without trying. */
const LEAST_VERTICES: i32 = 1024;
const VERTEX_BYTES: usize = 48;

let capacity: i32 = 0;
let vertices: usize = 0;
let quadsEnd: usize = 0;
let sharedCount: i32 = 0;
let sharedSlots: usize = 0;
let sharedMask: i32 = 0;

export let vertexCount: i32 = 0;
export let quadCount: i32 = 0;

/** Vertices grow from one end of the arena and quads from the other, so that few pages are touched. */
export function reserveSurface(): void {
  capacity = i32(freeBytes() / BYTES_PER_VERTEX);
  if (capacity < LEAST_VERTICES) outOfRoom();
  sharedMask = (1 << (31 - clz(capacity))) - 1;
  sharedSlots = takeZeroedScratch(<usize>(sharedMask + 1) * 4);
  vertices = takeScratch(0);
  quadsEnd = takeLasting(0);
  vertexCount = 0;
  quadCount = 0;
  sharedCount = 0;
}

export function vertexAt(index: i32): Vertex {
  return changetype<Vertex>(vertices + <usize>index * VERTEX_BYTES);
}

export function quadCorner(quad: i32, corner: i32): i32 {
  return intAt(quadsEnd - usize(quad + 1) * 16, corner);
}

export function addVertex(brickX: i32, brickY: i32, brickZ: i32, slot: i32): i32 {
  if (vertexCount === capacity) outOfRoom();
  const vertex = changetype<Vertex>(takeScratch(VERTEX_BYTES));
  vertex.brickX = brickX;
  vertex.brickY = brickY;
  vertex.brickZ = brickZ;
  vertex.slot = slot;
  vertex.quadsMade = 0;
  return vertexCount++;
}

/** For a vertex on a border between bricks, which an earlier brick may have made. */
export function findOrAddVertex(brickX: i32, brickY: i32, brickZ: i32, slot: i32): i32 {
  let at: i32 = hashKey(brickX, brickY, brickZ, slot) & sharedMask;
  for (; intAt(sharedSlots, at) !== 0; at = (at + 1) & sharedMask) {
    const index = intAt(sharedSlots, at) - 1;
    const found = vertexAt(index);
    if (found.slot === slot && found.brickX === brickX && found.brickY === brickY && found.brickZ === brickZ) {
      return index;
    }
  }
  if (2 * ++sharedCount > sharedMask) outOfRoom();
  const added = addVertex(brickX, brickY, brickZ, slot);
  setInt(sharedSlots, at, added + 1);
  return added;
}

/** Corners run anticlockwise, seen from outside. Two in a row are the same where they lie in one coarse cell. */
export function addQuad(corners: v128): void {
  if (quadCount++ === capacity) outOfRoom();
  v128.store(takeLasting(16), corners);
}

/** In the tile's voxels. */
export function cellOf(vertex: Vertex): v128 {
  const key = v128.load(changetype<usize>(vertex));
  const slot = v128.and(i32x4.shuffle(key, key, 3, 3, 3, 3), i32x4(31 << 4, 31 << 9, 31 << 14, 0));
  const cell = i32x4.shr_s(i32x4.mul(slot, i32x4(1 << 10, 1 << 5, 1, 0)), 14);
  return i32x4.shl(i32x4.add(i32x4.shl(key, BRICK_BITS), cell), vertex.scale() - 1);
}

/** A vertex's position from a cell close by. Cell numbers wrap round, but their difference does not. @inline */
export function placeFrom(cell: v128, index: i32): v128 {
  const vertex = vertexAt(index);
  const offset = mul(v128.load(changetype<usize>(vertex), offsetof<Vertex>('x')), all(f32(vertex.scale())));
  return add(f32x4.convert_i32x4_s(i32x4.sub(cellOf(vertex), cell)), offset);
}

/** Its fourth lane means nothing. */
export function normalOf(index: i32): v128 {
  const lanes = v128.load(changetype<usize>(vertexAt(index)), offsetof<Vertex>('z'));
  return i32x4.shuffle(lanes, lanes, 1, 2, 3, 3);
}
