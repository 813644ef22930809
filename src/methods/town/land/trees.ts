// Parts the canopy into single trees, by flooding it from its peaks downward.

import { groupedBy } from '../../../core/lists.js';
import { DisjointSets } from '../../../math/disjoint-sets.js';
import { meanOf, quantile } from '../../../math/statistics.js';
import { blurred, dilated, product } from '../raster.js';
import { NODES, REGION, REGION_MARGIN, type Scale, SIDE } from '../scale.js';
import type { Samples } from './samples.js';

export const SECTORS = 8;

/** Places are in voxels from its region's least node. */
export interface Tree {
  x: number;
  y: number;
  /** The heights of its trunk's foot, and of its crown's bottom and top. */
  foot: number;
  bottom: number;
  top: number;
  /** For each direction, anticlockwise from the east: how far the crown reaches, and its height and colour well out from the middle. */
  radii: number[];
  shoulders: number[];
  colors: number[];
}

/** The share of the nodes around that must have points. A wire or a lamp post has less. */
const COVERED = 0.42;
/** Of the height of the tallest crown near: what is lower is understorey. */
const UNDERSTOREY = 0.45;
/** In metres: a peak that stands less far over the saddle to a higher one is a bough of that tree. */
const PROMINENCE = 0.8;
/** In metres, and in voxels so that a tree lies within the region's margin: how far a crown reaches from its peak. */
const WIDEST = { metres: 10, voxels: 24 };
/** In square metres. Less is a sign or a lamp. */
const LEAST_CROWN = 2.5;
/** Of a tree's height: the share that is clear below its crown. */
const TRUNK = 0.28;
const AROUND = [-SIDE - 1, -SIDE, -SIDE + 1, -1, 1, SIDE - 1, SIDE, SIDE + 1];

const columnOf = (node: number): number => node % SIDE;
const rowOf = (node: number): number => (node / SIDE) | 0;

/** In place. Shrubs at the foot of a tree would drag its crown down. */
function dropUnderstorey({ has, top, bottom }: Samples, under: Float32Array, radius: number): void {
  const tallest = dilated(top, radius);
  for (let node = 0; node < NODES; node++)
    if (top[node] - under[node] < UNDERSTOREY * (tallest[node] - under[node])) has[node] = top[node] = bottom[node] = 0;
}

/** For each node of the canopy, its tree, which is the rank of that one's peak among `nodes`. Other nodes have −1. */
function floodCanopy(nodes: number[], canopy: Float32Array, scale: Scale): Int32Array {
  const [ranks, trees] = [new Int32Array(NODES).fill(-1), new DisjointSets(nodes.length)];
  const [widest, prominence] = [Math.min(WIDEST.voxels, scale.of(WIDEST.metres, 3)), scale.of(PROMINENCE)];
  const isInReach = (a: number, b: number): boolean =>
    (columnOf(a) - columnOf(b)) ** 2 + (rowOf(a) - rowOf(b)) ** 2 < widest * widest;
  for (let rank = 0; rank < nodes.length; rank++) {
    const node = nodes[rank];
    ranks[node] = rank;
    let uphill = rank;
    for (const step of AROUND) if (ranks[node + step] >= 0) uphill = Math.min(uphill, ranks[node + step]);
    if (isInReach(node, nodes[trees.rootOf(uphill)])) trees.join(uphill, rank);
    for (const step of AROUND) {
      if (!(ranks[node + step] >= 0)) continue;
      const [own, other] = [trees.rootOf(rank), trees.rootOf(ranks[node + step])];
      if (
        own !== other &&
        canopy[nodes[Math.max(own, other)]] - canopy[node] < prominence &&
        isInReach(nodes[own], nodes[other])
      )
        trees.join(own, other);
    }
  }
  for (const node of nodes) ranks[node] = trees.rootOf(ranks[node]);
  return ranks;
}

function treeOf(
  nodes: number[],
  samples: Samples,
  canopy: Float32Array,
  under: Float32Array,
  isOthers: (node: number) => boolean,
): Tree {
  const [x, y] = [columnOf, rowOf].map((placeOf) => meanOf(nodes.map(placeOf)));
  const foot = under[Math.round(y) * SIDE + Math.round(x)];
  const top = canopy[nodes[0]];
  const angle = (2 * Math.PI) / SECTORS;
  const sectors = groupedBy(
    nodes,
    (node) => (Math.round(Math.atan2(rowOf(node) - y, columnOf(node) - x) / angle) + SECTORS) % SECTORS,
  );
  const lows = nodes.flatMap((node) => (samples.has[node] ? samples.bottom[node] : []));
  const radius = Math.sqrt(nodes.length / Math.PI);
  // Few pulses reach a crown's underside, and a crown is seldom much flatter than it is wide.
  const bottom = Math.min(
    top - 1,
    Math.max(foot + TRUNK * (top - foot), Math.min(quantile(lows, 0.05) ?? top, top - 1.5 * radius)),
  );
  const tree: Tree = {
    x: x - REGION_MARGIN,
    y: y - REGION_MARGIN,
    foot,
    bottom,
    top,
    radii: [],
    shoulders: [],
    colors: [],
  };
  for (let sector = 0; sector < SECTORS; sector++) {
    const own = sectors.get(sector) ?? nodes.slice(-1);
    const wanted = Math.sqrt((2 * own.length) / angle);
    const nodeAt = (out: number): number =>
      Math.round(y + out * Math.sin(sector * angle)) * SIDE + Math.round(x + out * Math.cos(sector * angle));
    let reach = Math.min(1, wanted);
    while (reach + 0.5 <= wanted && !isOthers(nodeAt(reach + 1))) reach += 0.5;
    tree.radii.push(reach);
    tree.shoulders.push(Math.max(canopy[own[own.length >> 1]], (bottom + top) / 2));
    tree.colors.push(samples.colors[own.find((node) => samples.has[node]) ?? nodes[0]]);
  }
  return tree;
}

/** Those whose peaks lie in the region. `under` has the height of what they stand on. */
export function findTrees(samples: Samples, under: Float32Array, scale: Scale): Tree[] {
  const radius = Math.round(scale.of(0.6, 1));
  dropUnderstorey(samples, under, 3 * radius);
  const cover = blurred(samples.has, radius);
  // Pulses go some way into a crown, so its outside is over the highest of them.
  const canopy = samples.meanOf(product(dilated(samples.top, 1), samples.has), radius, cover);
  const nodes: number[] = [];
  for (let node = 0; node < NODES; node++) if (cover[node] > COVERED) nodes.push(node);
  nodes.sort((a, b) => canopy[b] - canopy[a] || a - b);
  const trees = floodCanopy(nodes, canopy, scale);
  const isOwn = (place: number): boolean => place >= REGION_MARGIN && place < REGION_MARGIN + REGION;
  return [...groupedBy(nodes, (node) => trees[node])]
    .filter(
      ([, own]) => own.length >= LEAST_CROWN * scale.metre ** 2 && isOwn(columnOf(own[0])) && isOwn(rowOf(own[0])),
    )
    .map(([tree, own]) => treeOf(own, samples, canopy, under, (node) => trees[node] >= 0 && trees[node] !== tree));
}
