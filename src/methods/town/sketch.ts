// Collects a town's triangles. Those of the ring of nodes round the patch are only counted, which tells the vertices that
// other patches share, and makes their normals whole.

import { BRICK, worldPlace } from '../../core/lattice.js';
import { release } from '../../core/release.js';
import { noAttributes } from '../../mesh/attributes.js';
import { normalise } from '../../mesh/faces.js';
import { LAYERS, layerOf } from '../../mesh/layers.js';
import { type Patch, unowned, type Vertices } from '../../mesh/patch.js';
import { withPieces } from '../../mesh/pieces.js';
import type { Sheet } from '../sheet.js';

/** Vertices that a node can have. */
export const SLOTS = 32;
/** Whole numbers add up alike in any order. */
const NORMAL_STEPS = 4096;
/** A vertex's row. */
const ROW = { place: 0, normal: 3, key: 6, code: 7, color: 8, isSeen: 9, uses: 10, length: 11 } as const;

export interface Wanted {
  colors: boolean;
  confidence: boolean;
}

function doubled<Values extends Float64Array | Int32Array>(full: Values): Values {
  const values = new (full.constructor as new (length: number) => Values)(2 * full.length);
  values.set(full);
  release(full);
  return values;
}

/** Adds the triangle's area, as a vector, to its corners' normals. They are given by their rows. */
function addNormal(rows: Float64Array, a: number, b: number, c: number): void {
  const ux = rows[b] - rows[a];
  const uy = rows[b + 1] - rows[a + 1];
  const uz = rows[b + 2] - rows[a + 2];
  const vx = rows[c] - rows[a];
  const vy = rows[c + 1] - rows[a + 1];
  const vz = rows[c + 2] - rows[a + 2];
  for (let corner = 0; corner < 3; corner++) {
    const normal = (corner === 0 ? a : corner === 1 ? b : c) + ROW.normal;
    rows[normal] += Math.trunc(NORMAL_STEPS * (uy * vz - uz * vy));
    rows[normal + 1] += Math.trunc(NORMAL_STEPS * (uz * vx - ux * vz));
    rows[normal + 2] += Math.trunc(NORMAL_STEPS * (ux * vy - uy * vx));
  }
}

export class Sketch {
  /** Whether triangles are only counted. */
  isRing = false;
  readonly #sheet: Sheet;
  #rows = new Float64Array(ROW.length << 15);
  #count = 0;
  /** Three corners and the layer for each. Those from `#settled` on are of the brick in hand. */
  #triangles = new Int32Array(4 << 16);
  #end = 0;
  #settled = 0;

  constructor(sheet: Sheet) {
    this.#sheet = sheet;
  }

  /** The place is from the node, and the height on the lattice. Vertices are numbered in turn. */
  addVertex(node: number, slot: number, x: number, y: number, z: number): number {
    const { corner, columns } = this.#sheet;
    if (ROW.length * this.#count === this.#rows.length) this.#rows = doubled(this.#rows);
    const row = ROW.length * this.#count;
    this.#rows[row + ROW.place] = corner[0] + (node % columns) + x;
    this.#rows[row + ROW.place + 1] = corner[1] + Math.floor(node / columns) + y;
    this.#rows[row + ROW.place + 2] = z;
    this.#rows[row + ROW.key] = node * SLOTS + slot;
    return this.#count++;
  }

  describe(vertex: number, code: number, color: number, isSeen: number): number {
    const row = ROW.length * vertex;
    this.#rows[row + ROW.code] = code;
    this.#rows[row + ROW.color] = color;
    this.#rows[row + ROW.isSeen] = isSeen;
    return vertex;
  }

  /** Twice the triangle's area in plan. */
  areaOf(a: number, b: number, c: number): number {
    const rows = this.#rows;
    const first = ROW.length * a;
    return (
      (rows[ROW.length * b] - rows[first]) * (rows[ROW.length * c + 1] - rows[first + 1]) -
      (rows[ROW.length * b + 1] - rows[first + 1]) * (rows[ROW.length * c] - rows[first])
    );
  }

  addTriangle(a: number, b: number, c: number): void {
    const rows = this.#rows;
    addNormal(rows, ROW.length * a, ROW.length * b, ROW.length * c);
    if (this.isRing) {
      rows[ROW.length * a + ROW.uses]++;
      rows[ROW.length * b + ROW.uses]++;
      rows[ROW.length * c + ROW.uses]++;
      return;
    }
    if (this.#end === this.#triangles.length) this.#triangles = doubled(this.#triangles);
    this.#triangles[this.#end++] = a;
    this.#triangles[this.#end++] = b;
    this.#triangles[this.#end++] = c;
    this.#triangles[this.#end++] = layerOf(
      rows[ROW.length * a + ROW.code],
      rows[ROW.length * b + ROW.code],
      rows[ROW.length * c + ROW.code],
    );
  }

  /** Within a brick, triangles go layer by layer. */
  endBrick(): void {
    const [triangles, mixed] = [this.#triangles, this.#triangles.slice(this.#settled, this.#end)];
    for (let layer = 0; layer < LAYERS.length; layer++)
      for (let at = 0; at < mixed.length; at += 4)
        for (let word = 0; word < 4 && mixed[at + 3] === layer; word++) triangles[this.#settled++] = mixed[at + word];
  }

  #keyOf(vertex: number): number[] {
    const { corner, columns } = this.#sheet;
    const key = this.#rows[ROW.length * vertex + ROW.key];
    const node = Math.floor(key / SLOTS);
    const [x, y] = [corner[0] + (node % columns), corner[1] + Math.floor(node / columns)];
    const [brickX, brickY] = [Math.floor(x / BRICK), Math.floor(y / BRICK)];
    return [brickX, brickY, 0, SLOTS * (BRICK * (x - BRICK * brickX) + y - BRICK * brickY) + (key % SLOTS)];
  }

  /** Numbers the vertices by their first use. `order` has the old number of each. */
  #renumber(usesHere: Uint8Array): { triangles: Uint32Array; order: Int32Array } {
    const triangles = new Uint32Array((this.#end / 4) * 3);
    const [numbers, order] = [new Int32Array(this.#count), new Int32Array(this.#count)];
    let count = 0;
    for (let from = 0, to = 0; from < this.#end; from += from % 4 === 2 ? 2 : 1) {
      const vertex = this.#triangles[from];
      if (usesHere[vertex]++ === 0) {
        numbers[vertex] = count;
        order[count++] = vertex;
      }
      triangles[to++] = numbers[vertex];
    }
    return { triangles, order: order.subarray(0, count) };
  }

  #verticesIn(order: Int32Array, voxel: number, wanted: Wanted): Vertices {
    const [rows, count] = [this.#rows, order.length];
    const [positions, normals] = [new Float64Array(3 * count), new Float32Array(3 * count)];
    const [colors, confidence, classes] = [3 * Number(wanted.colors), Number(wanted.confidence), 1].map(
      (width) => new Uint8Array(width * count),
    );
    for (let vertex = 0; vertex < count; vertex++) {
      const row = ROW.length * order[vertex];
      for (let axis = 0; axis < 3; axis++) {
        positions[3 * vertex + axis] = worldPlace(rows[row + axis], voxel);
        normals[3 * vertex + axis] = rows[row + ROW.normal + axis];
        if (wanted.colors) colors[3 * vertex + axis] = rows[row + ROW.color] >> (8 * axis);
      }
      normalise(normals, vertex);
      if (wanted.confidence) confidence[vertex] = 255 * rows[row + ROW.isSeen];
      classes[vertex] = rows[row + ROW.code];
    }
    return { ...noAttributes(), ...unowned(), positions, normals, colors, confidence, classes };
  }

  finish(voxel: number, wanted: Wanted): Patch {
    const usesHere = new Uint8Array(this.#count);
    const { triangles, order } = this.#renumber(usesHere);
    const border: number[] = [];
    for (let number = 0; number < order.length; number++) {
      const elsewhere = this.#rows[ROW.length * order[number] + ROW.uses];
      if (elsewhere > 0)
        border.push(
          ...this.#keyOf(order[number]),
          number,
          elsewhere + usesHere[order[number]],
          usesHere[order[number]],
        );
    }
    const part = { ...this.#verticesIn(order, voxel, wanted), triangles, border: Int32Array.from(border) };
    release(this.#rows, this.#triangles);
    return withPieces(part, voxel);
  }
}
