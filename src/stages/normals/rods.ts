// A pole, a rail or a chair's leg is too thin for a view to tell its sides apart, and is often scanned only half way round.
// But a narrow, curved strip that stands free is the outside of something: a groove would have surface along its edges.

import { BRICK, scaleOf } from '../../core/lattice.js';
import { groupedBy } from '../../core/lists.js';
import { DisjointSets } from '../../math/disjoint-sets.js';
import { dot, vectorAt } from '../../math/vectors.js';
import { type Edges, type GroupGraph, SUMS } from './group-graph.js';

/** The variance of its normals. An arc of 35° has about this much, and a rod often comes as several side by side. */
const LEAST_SPREAD = 0.03;
/** In voxels. Noise has a smaller radius, and views can judge what has a larger one. */
const RADIUS = { least: 1, most: 4 };
/** Fewer centres curve so by chance. */
const LEAST_CENTRES = 15;
/** A group that is at most four voxels wide across its brick may be one facet of a rod, even if it is flat. */
const MOST_IN_STRIP = 4 * BRICK;
/** For each centre: the votes of its contacts with other surface, when only its end touches any. A sure link has 256. */
const MOST_CONTACT = 30;

/** A rod has so many centres that curve, and they are this share of all. Clutter curves here and there by chance. */
const CURVED = { least: 200, share: 0.6 };

/** A curved group, or one that is too narrow to tell. */
interface Strip {
  centres: number;
  /** 1 if its normals point away from its axis, −1 if towards it, and 0 if it does not curve. */
  side: number;
}

function stripsIn(tiles: GroupGraph[], baseVoxel: number): Map<number, Strip> {
  const strips = new Map<number, Strip>();
  let group = 0;
  for (const { sums, level } of tiles) {
    for (let row = 0; row < sums.length; row += SUMS.length, group++) {
      const centres = sums[row + SUMS.count];
      const [normal, place] = [SUMS.normal, SUMS.place].map((at) => vectorAt(sums.subarray(row + at), 0));
      const spread = 1 - dot(normal, normal) / centres ** 2;
      // On a cylinder, the covariance of the normals with the places is the radius times the normals' variance.
      const covariance = sums[row + SUMS.flux] / centres - dot(normal, place) / centres ** 2;
      const radius = Math.abs(covariance) / spread / (baseVoxel * scaleOf(level));
      const isCurved =
        centres >= LEAST_CENTRES && spread > LEAST_SPREAD && radius > RADIUS.least && radius < RADIUS.most;
      if (isCurved || centres < MOST_IN_STRIP)
        strips.set(group, { centres, side: isCurved ? Math.sign(covariance) : 0 });
    }
  }
  return strips;
}

/** For each group of a rod: its centres, negative if they face inward. `edges` are between groups. */
export function rodVotes(
  tiles: GroupGraph[],
  { from, to, votes, count }: Edges,
  baseVoxel: number,
): [number, number][] {
  const strips = stripsIn(tiles, baseVoxel);
  const groups = tiles.reduce((sum, { sums }) => sum + sums.length / SUMS.length, 0);
  const chains = new DisjointSets(groups);
  for (let edge = 0; edge < count; edge++)
    if (strips.has(from[edge]) && strips.has(to[edge])) chains.join(from[edge], to[edge]);
  const contacts = new Float64Array(groups);
  for (let edge = 0; edge < count; edge++)
    if (strips.has(from[edge]) !== strips.has(to[edge]))
      contacts[strips.has(from[edge]) ? from[edge] : to[edge]] += Math.abs(votes[edge]);
  return [...groupedBy(strips, ([group]) => chains.rootOf(group)).values()].flatMap((chain) => {
    let [all, curved, contact] = [0, 0, 0];
    for (const [group, { centres, side }] of chain) {
      all += centres;
      curved += Math.abs(side) * centres;
      contact += contacts[group];
    }
    if (curved < Math.max(CURVED.least, CURVED.share * all, contact / MOST_CONTACT)) return [];
    return chain.map(([group, { centres, side }]): [number, number] => [group, side * centres]);
  });
}
