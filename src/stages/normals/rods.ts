// A pole, a rail or a chair's leg is too thin for a view to tell its sides apart, and is often scanned only half way round.
// But a narrow, curved strip that stands free is the outside of something: a groove would have surface along its edges.

import { BRICK, scaleOf } from '../../core/lattice.js';
import { DisjointSets } from '../../math/disjoint-sets.js';
import { dot, vectorAt } from '../../math/vectors.js';
import { type Edges, type GroupGraph, SUMS } from './group-graph.js';

/** The variance of its normals. An arc of 35° has about this much, and a rod often comes as several side by side. */
const LEAST_SPREAD = 0.03;
/** In voxels. Noise has a smaller radius, and views can judge what has a larger one. */
const RADIUS = { least: 1, most: 6 };
/** Fewer centres curve so by chance. */
const LEAST_CENTRES = 15;
/** A group that is at most four voxels wide across its brick may be one facet of a rod, even if it is flat. */
const MOST_IN_STRIP = 4 * BRICK;
/** For each centre: the votes of its contacts with other surface, when only its end touches any. A sure link has 256. */
const MOST_CONTACT = 30;

/** Each one's centres, negative if they face inward. A group that is too narrow to tell has 0. */
function curvedStrips(tiles: GroupGraph[], baseVoxel: number): Map<number, number> {
  const strips = new Map<number, number>();
  let group = 0;
  for (const { sums, level } of tiles) {
    for (let row = 0; row < sums.length; row += SUMS.length, group++) {
      const count = sums[row + SUMS.count];
      if (count < MOST_IN_STRIP) strips.set(group, 0);
      if (count < LEAST_CENTRES) continue;
      const [normal, place] = [SUMS.normal, SUMS.place].map((at) => vectorAt(sums.subarray(row + at), 0));
      const spread = 1 - dot(normal, normal) / count ** 2;
      // On a cylinder, the covariance of the normals with the places is the radius times the normals' variance.
      const covariance = sums[row + SUMS.flux] / count - dot(normal, place) / count ** 2;
      const radius = Math.abs(covariance) / spread / (baseVoxel * scaleOf(level));
      if (spread > LEAST_SPREAD && radius > RADIUS.least && radius < RADIUS.most)
        strips.set(group, Math.sign(covariance) * count);
    }
  }
  return strips;
}

/** For each group that is a rod: its centres, negative if they face inward. `edges` are between groups. */
export function rodVotes(
  tiles: GroupGraph[],
  { from, to, votes, count }: Edges,
  baseVoxel: number,
): [number, number][] {
  const strips = curvedStrips(tiles, baseVoxel);
  const groups = tiles.reduce((sum, { sums }) => sum + sums.length / SUMS.length, 0);
  const rods = new DisjointSets(groups);
  for (let edge = 0; edge < count; edge++)
    if (strips.has(from[edge]) && strips.has(to[edge])) rods.join(from[edge], to[edge]);
  // At each rod's root: the contact that it could still have.
  const allowance = new Float64Array(groups);
  for (const [group, centres] of strips) allowance[rods.rootOf(group)] += MOST_CONTACT * Math.abs(centres);
  for (let edge = 0; edge < count; edge++) {
    if (strips.has(from[edge]) === strips.has(to[edge])) continue;
    allowance[rods.rootOf(strips.has(from[edge]) ? from[edge] : to[edge])] -= Math.abs(votes[edge]);
  }
  return [...strips].filter(([group]) => allowance[rods.rootOf(group)] > 0);
}
