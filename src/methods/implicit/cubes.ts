// Marching cubes over some cubes of a brick. The kernel's tables give each sheet in a cube as a ring of edges.

import { AXES } from '../../core/bounds.js';
import { BRICK, worldPlace } from '../../core/lattice.js';
import type { Kernel } from '../../kernel/kernel.js';
import { cubesInFan, fanOf, PatchBuilder } from '../../mesh/builder.js';
import { type BrickNodes, CORNERS, placeOfNode, STRIDES, UNDEFINED } from './brick-nodes.js';

/** Keeps a vertex this share of its edge from the nodes, so that no triangle collapses. */
const CLEARANCE = 0.002;
/** A ring this long may cross a face twice, where a diagonal could be the next cube's too. It gets a middle instead. */
const LONG_RING = 6;
/** Steps back along the other two axes, to the four cubes in their ring round an edge. */
const RING = [
  [0, 0],
  [1, 0],
  [1, 1],
  [0, 1],
];

/** Central where both neighbours are defined. */
function slopeAt(nodes: BrickNodes, node: number, stride: number): number {
  const [before, here, after] = [nodes.valueAt(node - stride), nodes.valueAt(node), nodes.valueAt(node + stride)];
  return Number.isNaN(before) ? after - here : Number.isNaN(after) ? here - before : (after - before) / 2;
}

export class Cubes {
  readonly builder = new PatchBuilder();
  readonly #kernel: Kernel;
  readonly #nodes: BrickNodes;
  readonly #vertices = new Map<number, number>();

  constructor(kernel: Kernel, nodes: BrickNodes) {
    [this.#kernel, this.#nodes] = [kernel, nodes];
  }

  #addVertex(node: number, axis: number, fan: number): number {
    const nodes = this.#nodes;
    const far = node + STRIDES[axis];
    const rise = nodes.valueAt(far) - nodes.valueAt(node);
    const share = Math.max(CLEARANCE, Math.min(1 - CLEARANCE, -nodes.valueAt(node) / rise));
    const local = placeOfNode(node);
    const place = AXES.map((each) => nodes.brick[each] * BRICK + local[each]);
    const vertex = this.builder.addVertex(
      place.map((at, each) => worldPlace(each === axis ? at + share : at, nodes.voxel)),
      STRIDES.map((stride, each) =>
        each === axis ? rise : (1 - share) * slopeAt(nodes, node, stride) + share * slopeAt(nodes, far, stride),
      ),
    );
    if (local.some((at) => at % BRICK === 0)) {
      const slot = local.reduce((sum, at) => sum * BRICK + (at % BRICK), 0) * 64 + 16 * axis + fan;
      this.builder.share(vertex, [...place.map((at) => Math.floor(at / BRICK)), slot], cubesInFan(fan));
    }
    return vertex;
  }

  #vertexOn(cube: number, edge: number): number {
    const axis = edge >> 2;
    const node = cube + CORNERS[this.#kernel.edgeStart(edge)];
    let [defined, own] = [0, 0];
    for (let at = 0; at < 4; at++) {
      const other = node - RING[at][0] * STRIDES[(axis + 1) % 3] - RING[at][1] * STRIDES[(axis + 2) % 3];
      if (other === cube) own = at;
      if (other === cube || this.#nodes.signsOf(other) !== UNDEFINED) defined |= 1 << at;
    }
    const fan = fanOf(defined, own);
    const key = 64 * node + 16 * axis + fan;
    const vertex = this.#vertices.get(key) ?? this.#addVertex(node, axis, fan);
    this.#vertices.set(key, vertex);
    this.builder.use(vertex);
    return vertex;
  }

  #span(ring: number[]): void {
    const { builder } = this;
    const meanOf = (values: number[]): number[] =>
      AXES.map((axis) => ring.reduce((sum, vertex) => sum + values[3 * vertex + axis], 0) / ring.length);
    const isLong = ring.length >= LONG_RING;
    const corners = isLong
      ? [builder.addVertex(meanOf(builder.positions), meanOf(builder.normals)), ...ring, ring[0]]
      : ring;
    for (let last = 2; last < corners.length; last++) builder.addTriangle(corners[0], corners[last - 1], corners[last]);
  }

  add(cube: number): void {
    const signs = this.#nodes.signsOf(cube);
    for (let edge = 0, done = 0; edge < 12; edge++) {
      const start = this.#kernel.edgeStart(edge);
      if ((done >> edge) & 1 || !(((signs >> start) ^ (signs >> (start + (1 << (edge >> 2))))) & 1)) continue;
      const ring: number[] = [];
      for (let at = edge; !((done >> at) & 1); at = this.#kernel.nextEdge(signs, at)) {
        done |= 1 << at;
        ring.push(this.#vertexOn(cube, at));
      }
      this.#span(ring);
    }
  }
}
