// Collects a town's triangles. Those of the ring of nodes round the patch are only counted, which tells the vertices that
// other patches share, and makes their normals whole.

import { BRICK, worldPlace } from '../../core/lattice.js';
import { PatchBuilder } from '../../mesh/builder.js';
import { LAYERS, layerOf } from '../../mesh/layers.js';
import type { Patch } from '../../mesh/patch.js';
import type { Sheet } from '../sheet.js';

/** Vertices that a node can have. */
export const SLOTS = 32;
/** Whole numbers add up alike in any order. */
const NORMAL_STEPS = 4096;
/** A vertex's row. */
const ROW = { place: 0, normal: 3, key: 6, code: 7, color: 8, isSeen: 9, uses: 10, number: 11, length: 12 } as const;

export interface Wanted {
  colors: boolean;
  confidence: boolean;
}

export class Sketch {
  /** Whether triangles are only counted. */
  isRing = false;
  readonly #sheet: Sheet;
  #rows = new Float64Array(ROW.length << 14);
  #count = 0;
  /** By layer, for the brick in hand. */
  readonly #waiting: number[][] = LAYERS.map(() => []);
  readonly #triangles: number[][] = [];

  constructor(sheet: Sheet) {
    this.#sheet = sheet;
  }

  /** The place is from the node, and the height on the lattice. Vertices are numbered in turn. */
  addVertex(node: number, slot: number, x: number, y: number, z: number): number {
    const { corner, columns } = this.#sheet;
    if (ROW.length * this.#count === this.#rows.length) {
      const full = this.#rows;
      this.#rows = new Float64Array(2 * full.length);
      this.#rows.set(full);
    }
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

  placeOf(vertex: number, axis: number): number {
    return this.#rows[ROW.length * vertex + axis];
  }

  /** Twice the triangle's area, across the axis. */
  areaOf(a: number, b: number, c: number, axis: number): number {
    const rows = this.#rows;
    const u = (axis + 1) % 3;
    const v = (axis + 2) % 3;
    const first = ROW.length * a;
    return (
      (rows[ROW.length * b + u] - rows[first + u]) * (rows[ROW.length * c + v] - rows[first + v]) -
      (rows[ROW.length * b + v] - rows[first + v]) * (rows[ROW.length * c + u] - rows[first + u])
    );
  }

  addTriangle(a: number, b: number, c: number): void {
    const rows = this.#rows;
    for (let axis = 0; axis < 3; axis++) {
      const along = Math.round(NORMAL_STEPS * this.areaOf(a, b, c, axis));
      rows[ROW.length * a + ROW.normal + axis] += along;
      rows[ROW.length * b + ROW.normal + axis] += along;
      rows[ROW.length * c + ROW.normal + axis] += along;
    }
    if (this.isRing) {
      rows[ROW.length * a + ROW.uses]++;
      rows[ROW.length * b + ROW.uses]++;
      rows[ROW.length * c + ROW.uses]++;
    } else {
      this.#waiting[
        layerOf(rows[ROW.length * a + ROW.code], rows[ROW.length * b + ROW.code], rows[ROW.length * c + ROW.code])
      ].push(a, b, c);
    }
  }

  /** Within a brick, triangles go layer by layer. */
  endBrick(): void {
    this.#triangles.push(...this.#waiting.splice(0, LAYERS.length, ...LAYERS.map(() => [])));
  }

  #export(vertex: number, builder: PatchBuilder, voxel: number, wanted: Wanted): number {
    const [rows, row] = [this.#rows, ROW.length * vertex];
    builder.positions.push(
      worldPlace(rows[row], voxel),
      worldPlace(rows[row + 1], voxel),
      worldPlace(rows[row + 2], voxel),
    );
    builder.normals.push(rows[row + ROW.normal], rows[row + ROW.normal + 1], rows[row + ROW.normal + 2]);
    const { colors, confidence, classes } = builder.attributes;
    const color = rows[row + ROW.color];
    if (wanted.colors) colors.push(color & 255, (color >> 8) & 255, color >> 16);
    if (wanted.confidence) confidence.push(255 * rows[row + ROW.isSeen]);
    return classes.push(rows[row + ROW.code]);
  }

  #keyOf(vertex: number): number[] {
    const { corner, columns } = this.#sheet;
    const key = this.#rows[ROW.length * vertex + ROW.key];
    const node = Math.floor(key / SLOTS);
    const [x, y] = [corner[0] + (node % columns), corner[1] + Math.floor(node / columns)];
    const [brickX, brickY] = [Math.floor(x / BRICK), Math.floor(y / BRICK)];
    return [brickX, brickY, 0, SLOTS * (BRICK * (x - BRICK * brickX) + y - BRICK * brickY) + (key % SLOTS)];
  }

  finish(voxel: number, wanted: Wanted): Patch {
    const [builder, rows, usesHere] = [new PatchBuilder(), this.#rows, new Uint8Array(this.#count)];
    const numberOf = (vertex: number): number => {
      if (usesHere[vertex]++ === 0)
        rows[ROW.length * vertex + ROW.number] = this.#export(vertex, builder, voxel, wanted) - 1;
      return rows[ROW.length * vertex + ROW.number];
    };
    for (const corners of this.#triangles)
      for (let at = 0; at < corners.length; at += 3)
        builder.addTriangle(numberOf(corners[at]), numberOf(corners[at + 1]), numberOf(corners[at + 2]));
    for (let vertex = 0; vertex < this.#count; vertex++) {
      const elsewhere = rows[ROW.length * vertex + ROW.uses];
      if (elsewhere === 0 || usesHere[vertex] === 0) continue;
      const number = rows[ROW.length * vertex + ROW.number];
      builder.share(number, this.#keyOf(vertex), elsewhere + usesHere[vertex]);
      for (let use = 0; use < usesHere[vertex]; use++) builder.use(number);
    }
    return builder.finish(voxel);
  }
}
