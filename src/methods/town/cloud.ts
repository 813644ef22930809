// The points of a square, sorted by the node that is nearest in plan, in an order that does not depend on the store's.

import type { PointBatch } from '../../core/batch.js';
import { latticePlace } from '../../core/lattice.js';
import type { Paint } from '../../core/recipe.js';
import { paintPoints } from '../../field/paint.js';
import { BLOCK_POINTS, type BlockRef, LARGEST_BLOCK, peekBlock } from '../../store/block.js';
import { ROLE_OF_CLASS } from './classes.js';

/** More points at a node than this add nothing but cost. */
const MOST_AT_NODE = 12;

export interface Cloud {
  /** Nodes along the square's side. */
  side: number;
  count: number;
  x: Float32Array;
  y: Float32Array;
  z: Float32Array;
  roles: Uint8Array;
  /** Empty without a paint. */
  colors: Uint32Array;
  /** Each node's first point, and last the count. */
  starts: Int32Array;
}

export interface CloudSource {
  blocks: BlockRef[];
  voxel: number;
  paint?: Paint;
}

function emptyCloud(starts: Int32Array, hasColors: boolean): Cloud {
  const [side, count] = [Math.sqrt(starts.length - 1) | 0, starts[starts.length - 1]];
  const [x, y, z] = [0, 1, 2].map(() => new Float32Array(count));
  return { side, count, x, y, z, roles: new Uint8Array(count), colors: new Uint32Array(hasColors ? count : 0), starts };
}

function copyPoint(from: Cloud, point: number, to: Cloud, at: number): void {
  to.x[at] = from.x[point];
  to.y[at] = from.y[point];
  to.z[at] = from.z[point];
  to.roles[at] = from.roles[point];
  if (from.colors.length > 0) to.colors[at] = from.colors[point];
}

/** −1 outside the square. */
export function nodeAt(side: number, x: number, y: number): number {
  return x >= -0.5 && y >= -0.5 && x < side - 0.5 && y < side - 0.5 ? ((y + 0.5) | 0) * side + ((x + 0.5) | 0) : -1;
}

/** It differs for any two points at a node, and looks random. */
function keyOf(x: number, y: number, z: number, extra: number): number {
  let hash = Math.imul((x * 16384) | 0, 0x2c1b3c6d) ^ Math.imul((y * 16384) | 0, 0x297a2d39);
  hash = Math.imul(hash ^ (hash >>> 15) ^ ((z * 16384) | 0), 0x1b873593);
  hash = Math.imul(hash ^ (hash >>> 13) ^ extra, 0x2c1b3c6d);
  return (hash >>> 0) + (x - Math.floor(x)) / 2;
}

function countAtNodes(position: ArrayLike<number>, voxel: number, corner: Float64Array, counts: Int32Array): void {
  const side = Math.sqrt(counts.length - 1) | 0;
  for (let at = 0; at < position.length; at += 3) {
    const node = nodeAt(
      side,
      latticePlace(position[at], voxel) - corner[0],
      latticePlace(position[at + 1], voxel) - corner[1],
    );
    if (node >= 0 && counts[node + 1] < MOST_AT_NODE) counts[node + 1]++;
  }
}

function startsOf(counts: Int32Array): Int32Array {
  for (let node = 0; node < counts.length - 1; node++) counts[node + 1] += counts[node];
  return counts;
}

/** Keeps the points with the least keys at each node, in the order of those. */
class CloudBuilder {
  readonly cloud: Cloud;
  readonly #keys: Float64Array;
  readonly #filled: Uint8Array;

  constructor(starts: Int32Array, hasColors: boolean) {
    this.cloud = emptyCloud(starts, hasColors);
    this.#keys = new Float64Array(this.cloud.count);
    this.#filled = new Uint8Array(starts.length);
  }

  add({ count, columns }: PointBatch, colors: Uint32Array, voxel: number, origin: Float64Array): void {
    const { position, class: classes } = columns;
    const { cloud } = this;
    const { starts, side } = cloud;
    const keys = this.#keys;
    for (let point = 0; point < count; point++) {
      const x = latticePlace(position[3 * point], voxel) - origin[0];
      const y = latticePlace(position[3 * point + 1], voxel) - origin[1];
      const node = nodeAt(side, x, y);
      if (node < 0) continue;
      const z = latticePlace(position[3 * point + 2], voxel) - origin[2];
      const role = ROLE_OF_CLASS[classes ? classes[point] : 0];
      const key = keyOf(x, y, z, colors[point] + role);
      let at = starts[node] + this.#filled[node];
      if (at < starts[node + 1]) this.#filled[node]++;
      else if (key >= keys[--at]) continue;
      for (; at > starts[node] && keys[at - 1] > key; at--) {
        keys[at] = keys[at - 1];
        copyPoint(cloud, at - 1, cloud, at);
      }
      keys[at] = key;
      cloud.x[at] = x;
      cloud.y[at] = y;
      cloud.z[at] = z;
      cloud.roles[at] = role;
      if (cloud.colors.length > 0) cloud.colors[at] = colors[point];
    }
  }
}

/** `origin` is the square's least node, and the height that counts as 0. */
export async function readCloud(
  { blocks, voxel, paint }: CloudSource,
  origin: Float64Array,
  side: number,
): Promise<Cloud> {
  const [space, colors] = [new Uint8Array(LARGEST_BLOCK), new Uint32Array(BLOCK_POINTS)];
  const counts = new Int32Array(side * side + 1);
  for (const block of blocks) countAtNodes((await peekBlock(block, space)).columns.position, voxel, origin, counts);
  const builder = new CloudBuilder(startsOf(counts), Boolean(paint));
  for (const block of blocks) {
    const batch = await peekBlock(block, space);
    if (paint) paintPoints(batch, paint, colors);
    builder.add(batch, colors, voxel, origin);
  }
  return builder.cloud;
}

/** The points that have a 1 in `isWanted`, and at most `most` at a node. */
export function subsetOf(cloud: Cloud, isWanted: Uint8Array, most = MOST_AT_NODE): Cloud {
  const [starts, chosen] = [new Int32Array(cloud.starts.length), new Int32Array(cloud.count)];
  for (let node = 0, count = 0; node < starts.length - 1; starts[++node] = count) {
    for (let point = cloud.starts[node]; point < cloud.starts[node + 1] && count < starts[node] + most; point++)
      if (isWanted[point]) chosen[count++] = point;
  }
  const subset = emptyCloud(starts, cloud.colors.length > 0);
  for (let at = 0; at < subset.count; at++) copyPoint(cloud, chosen[at], subset, at);
  return subset;
}

export function nodeOf({ side, x, y }: Cloud, point: number): number {
  return nodeAt(side, x[point], y[point]);
}

/** Lists the points at the node and the eight round it, and returns how many there are. */
export function pointsRound({ side, starts }: Cloud, node: number, into: Int32Array): number {
  const column = node % side;
  let count = 0;
  for (let row = node < side ? node : node - side; row <= node + side && row < side * side; row += side) {
    const end = starts[column === side - 1 ? row + 1 : row + 2];
    for (let point = starts[column === 0 ? row : row - 1]; point < end; point++) into[count++] = point;
  }
  return count;
}

export function roomForRound(): Int32Array {
  return new Int32Array(9 * MOST_AT_NODE);
}
