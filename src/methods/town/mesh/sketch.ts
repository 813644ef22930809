// Collects a cell's triangles, and makes a patch of them.

import type { Vector } from '../../../core/bounds.js';
import { joined } from '../../../core/bytes.js';
import { worldPlace } from '../../../core/lattice.js';
import { sortedByKey } from '../../../core/lists.js';
import { PACKED_GREY } from '../../../field/paint.js';
import { noAttributes } from '../../../mesh/attributes.js';
import { faceNormal, normalise } from '../../../mesh/faces.js';
import { LAYERS, layerOf } from '../../../mesh/layers.js';
import { borderOf, subPart } from '../../../mesh/part.js';
import type { Part, Patch } from '../../../mesh/patch.js';
import { withPieces } from '../../../mesh/pieces.js';

export interface Look {
  code: number;
  /** 0 or undefined for none. */
  color?: number;
  isSeen: boolean;
  owner?: number;
}

export interface Wanted {
  colors: boolean;
  confidence: boolean;
}

function addNormals(part: Part): void {
  const { triangles, normals } = part;
  const face = new Float64Array(3);
  for (let first = 0; first < triangles.length; first += 3) {
    faceNormal(part, first, face);
    for (let corner = first; corner < first + 3; corner++)
      for (let axis = 0; axis < 3; axis++) normals[3 * triangles[corner] + axis] += face[axis];
  }
  for (let vertex = 0; vertex < normals.length / 3; vertex++) normalise(normals, vertex);
}

export class Sketch {
  /** The lines of the buildings whose triangles it has. */
  readonly buildings: Uint8Array[] = [];
  readonly #places: number[] = [];
  readonly #looks: Look[] = [];
  readonly #triangles: number[] = [];
  readonly #border: number[][] = [];

  /** The place is on the lattice. */
  addVertex([x, y, z]: Vector, look: Look): number {
    this.#places.push(x, y, z);
    return this.#looks.push(look) - 1;
  }

  /** So many patches have the vertex, under that key of four words. */
  share(vertex: number, key: number[], patches: number): void {
    if (patches > 1) this.#border.push([...key, vertex, patches, 1]);
  }

  addTriangle(a: number, b: number, c: number): void {
    this.#triangles.push(a, b, c);
  }

  addQuad(a: number, b: number, c: number, d: number): void {
    this.#triangles.push(a, b, c, a, c, d);
  }

  #trianglesByLayer(classes: Uint8Array): Uint32Array {
    const given = this.#triangles;
    const all = new Uint32Array(given.length / 3).map((_, triangle) => triangle);
    const layers = all.map((at) =>
      layerOf(classes[given[3 * at]], classes[given[3 * at + 1]], classes[given[3 * at + 2]]),
    );
    const order = sortedByKey(all, layers, LAYERS.length);
    return new Uint32Array(given.length).map((_, corner) => given[3 * order[Math.floor(corner / 3)] + (corner % 3)]);
  }

  finish(voxel: number, wanted: Wanted): Patch {
    const looks = this.#looks;
    const classes = new Uint8Array(looks.map(({ code }) => code));
    const whole: Part = {
      ...noAttributes(),
      positions: new Float64Array(this.#places).map((place) => worldPlace(place, voxel)),
      normals: new Float32Array(this.#places.length),
      colors: new Uint8Array(wanted.colors ? 3 * looks.length : 0).map(
        (_, at) => (looks[Math.floor(at / 3)].color || PACKED_GREY) >> (8 * (at % 3)),
      ),
      confidence: new Uint8Array(wanted.confidence ? looks.map(({ isSeen }) => 255 * Number(isSeen)) : []),
      classes,
      owners: new Uint32Array(looks.map(({ owner }) => owner ?? 0)),
      buildings: joined([new Uint8Array(0), ...this.buildings]),
      triangles: this.#trianglesByLayer(classes),
      border: borderOf(this.#border),
    };
    const { part } = subPart(whole, whole.triangles);
    addNormals(part);
    return withPieces(part, voxel);
  }
}
