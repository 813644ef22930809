// Sorts points into compact groups by halving space. Cuts at the middle, unlike cuts at the median,
// fall into the gaps between clusters, so a stray point ends up in a group of its own.

import { AXES, type Bounds } from '../core/bounds.js';
import { release } from '../core/release.js';

/** Halvings made in one pass over the points. */
const MOST_HALVINGS = 14;

export interface Partition {
  /** Point indices, group after group. */
  order: Uint32Array;
  /** Where each group ends in `order`. */
  ends: number[];
}

function boundsOfSome(positions: ArrayLike<number>, indices: Uint32Array): Bounds {
  let [minX, minY, minZ] = [Infinity, Infinity, Infinity];
  let [maxX, maxY, maxZ] = [-Infinity, -Infinity, -Infinity];
  for (let at = 0; at < indices.length; at++) {
    const x = positions[3 * indices[at]];
    const y = positions[3 * indices[at] + 1];
    const z = positions[3 * indices[at] + 2];
    if (x < minX) minX = x;
    if (x > maxX) maxX = x;
    if (y < minY) minY = y;
    if (y > maxY) maxY = y;
    if (z < minZ) minZ = z;
    if (z > maxZ) maxZ = z;
  }
  return { min: [minX, minY, minZ], max: [maxX, maxY, maxZ] };
}

/** For each axis, the bits that a cell along it adds to the key. Each halving takes the side that is then longest. */
function keyTables(sides: number[], halvings: number): Uint16Array[] {
  const left = [...sides];
  const bits: number[][] = [[], [], []];
  for (let bit = halvings - 1; bit >= 0; bit--) {
    const axis = left.indexOf(Math.max(...left));
    left[axis] /= 2;
    bits[axis].unshift(bit);
  }
  return bits.map((ofAxis) => {
    const table = new Uint16Array(2 ** ofAxis.length);
    for (let cell = 1; cell < table.length; cell++)
      table[cell] = table[cell & (cell - 1)] | (1 << ofAxis[31 - Math.clz32(cell & -cell)]);
    return table;
  });
}

function countKeys(
  positions: ArrayLike<number>,
  indices: Uint32Array,
  bounds: Bounds,
  halvings: number,
  keys: Uint16Array,
): Uint32Array {
  const sides = AXES.map((axis) => bounds.max[axis] - bounds.min[axis]);
  const tables = keyTables(sides, halvings);
  const [alongX, alongY, alongZ] = tables;
  const [scaleX, scaleY, scaleZ] = AXES.map((axis) => (tables[axis].length * (1 - 1e-9)) / (sides[axis] || 1));
  const [minX, minY, minZ] = bounds.min;
  const counts = new Uint32Array(2 ** halvings + 1);
  for (let at = 0; at < indices.length; at++) {
    const point = 3 * indices[at];
    const key =
      alongX[((positions[point] - minX) * scaleX) | 0] |
      alongY[((positions[point + 1] - minY) * scaleY) | 0] |
      alongZ[((positions[point + 2] - minZ) * scaleZ) | 0];
    keys[at] = key;
    counts[key + 1]++;
  }
  return counts;
}

function scatter(from: Uint32Array, keys: Uint16Array, next: Uint32Array, to: Uint32Array): void {
  for (let at = 0; at < from.length; at++) to[next[keys[at]]++] = from[at];
}

function numbered(count: number): Uint32Array {
  const numbers = new Uint32Array(count);
  for (let index = 0; index < count; index++) numbers[index] = index;
  return numbers;
}

export function partition(positions: ArrayLike<number>, most: number): Partition {
  const order = numbered(positions.length / 3);
  const spare = new Uint32Array(order.length);
  const keys = new Uint16Array(order.length);
  const ends: number[] = [];

  function sortRange(start: number, end: number): void {
    const indices = order.subarray(start, end);
    const halvings = Math.min(MOST_HALVINGS, Math.ceil(Math.log2(indices.length / most)) + 6);
    const starts = countKeys(positions, indices, boundsOfSome(positions, indices), halvings, keys);
    if (starts.includes(indices.length)) {
      // The points coincide.
      for (let at = start; at < end; at += most) ends.push(Math.min(end, at + most));
      return;
    }
    for (let key = 1; key < starts.length; key++) starts[key] += starts[key - 1];
    spare.set(indices);
    scatter(spare.subarray(0, indices.length), keys, starts.slice(), indices);
    groupKeys(start, starts, 0, 2 ** halvings);
  }

  function groupKeys(base: number, starts: Uint32Array, low: number, high: number): void {
    const count = starts[high] - starts[low];
    if (count <= most) {
      if (count > 0) ends.push(base + starts[high]);
    } else if (high - low === 1) {
      sortRange(base + starts[low], base + starts[high]);
    } else {
      groupKeys(base, starts, low, (low + high) / 2);
      groupKeys(base, starts, (low + high) / 2, high);
    }
  }

  if (order.length > most) sortRange(0, order.length);
  else if (order.length > 0) ends.push(order.length);
  release(spare, keys);
  return { order, ends };
}
