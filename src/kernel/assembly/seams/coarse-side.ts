// Where two levels meet, every coarse cell with a corner in a coarse leaf stays whole. A fine tile needs the signs and the
// vertices of those cells, so it first evaluates the coarse level there, to the same bits as the coarse tile does.

import { takeScratch } from '../arena';
import { holdsCorner, unrefinedAround } from '../around';
import { Brick, brickCount, brickInOrder } from '../bricks';
import { fanAround, patternOf } from '../contour/fans';
import { placeVertices } from '../contour/placement';
import { seedVertex } from '../contour/seeds';
import { cellsWithQuads, fieldSigns, findQuads, NODE_BYTES, quadEdgesOf, rowOf } from '../contour/signs';
import { slotOf, Vertex } from '../contour/surface';
import { trimSurface } from '../contour/trim';
import { evaluateField } from '../field/evaluate';
import { APRON, BRICK_BITS, FIRST_CELL, LAST_CELL, NODES } from '../lattice';
import { tileHolds } from '../tile';

@unmanaged
export class SeamVertex extends Vertex {
  /** Its cell, counted row by row through the brick and its apron. */
  cell: i32;
  /** The edges of that cell whose quads it is a corner of. */
  fan: i32;
}
const SEAM_VERTEX_BYTES: usize = 64;
const HEADER_BYTES: usize = 16;

/** A refined brick beside a leaf. Its nodes' signs follow it, then its vertices by rising cell, and then the next seam. */
@unmanaged
export class Seam {
  x: i32;
  y: i32;
  z: i32;
  vertexCount: i32;

  signs(): usize {
    return changetype<usize>(this) + HEADER_BYTES;
  }

  vertexAt(index: i32): SeamVertex {
    return changetype<SeamVertex>(this.signs() + <usize>NODE_BYTES + <usize>index * SEAM_VERTEX_BYTES);
  }

  end(): usize {
    return changetype<usize>(this.vertexAt(this.vertexCount));
  }
}

export function cellNumber(x: i32, y: i32, z: i32): i32 {
  return rowOf(y, z) * NODES + x;
}

function saveVertices(seam: Seam, x: i32, y: i32, z: i32, leaves: i32): void {
  const quadEdges = quadEdgesOf(fieldSigns, x, y, z);
  const pattern = patternOf(x, y, z, leaves);
  for (let waiting = quadEdges; waiting !== 0; seam.vertexCount++) {
    const vertex = changetype<SeamVertex>(takeScratch(SEAM_VERTEX_BYTES));
    vertex.cell = cellNumber(x, y, z);
    vertex.fan = fanAround(pattern, quadEdges, ctz(waiting));
    vertex.brickX = seam.x + ((x - APRON) >> BRICK_BITS);
    vertex.brickY = seam.y + ((y - APRON) >> BRICK_BITS);
    vertex.brickZ = seam.z + ((z - APRON) >> BRICK_BITS);
    vertex.slot = slotOf(x - APRON, y - APRON, z - APRON, ctz(vertex.fan));
    vertex.quadsMade = 0;
    seedVertex(vertex, pattern, vertex.fan, x, y, z);
    waiting &= ~vertex.fan;
  }
}

function saveSeam(brick: Brick): void {
  evaluateField(brick);
  trimSurface();
  findQuads(fieldSigns);
  const seam = changetype<Seam>(takeScratch(HEADER_BYTES + <usize>NODE_BYTES));
  seam.x = brick.x;
  seam.y = brick.y;
  seam.z = brick.z;
  seam.vertexCount = 0;
  memory.copy(seam.signs(), fieldSigns, NODE_BYTES);
  const leaves = unrefinedAround(0, brick.x, brick.y, brick.z);
  for (let z = FIRST_CELL; z <= LAST_CELL; z++) {
    for (let y = FIRST_CELL; y <= LAST_CELL; y++) {
      for (let cells = cellsWithQuads(y, z); cells !== 0; cells &= cells - 1) {
        if (holdsCorner(leaves, i32(ctz(cells)), y, z)) saveVertices(seam, i32(ctz(cells)), y, z, leaves);
      }
    }
  }
  placeVertices(brick);
}

/** After `beginMeshing`: the seams of the tile's bricks. They end at `takeScratch(0)`, and hold no addresses. */
export function saveSeams(): usize {
  const first = takeScratch(0);
  for (let rank = 0; rank < brickCount; rank++) {
    const brick = brickInOrder(rank);
    if (tileHolds(brick.x, brick.y, brick.z)) saveSeam(brick);
  }
  return first;
}
