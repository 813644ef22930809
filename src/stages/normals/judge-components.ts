// Decides which way each component of normal groups faces, from all the evidence together. The largest go first, and the
// others then also ask those that they touch or can see.

import type { Vector } from '../../core/bounds.js';
import { addToList, groupedBy } from '../../core/lists.js';
import type { StagedRecipe } from '../../core/recipe.js';
import { dot } from '../../math/vectors.js';
import { type Edges, type GroupGraph, type Joined, SUMS } from './group-graph.js';
import { type Judging, judgeOutlooks, likelyUp } from './outlooks.js';
import type { Scene } from './scene.js';
import { evenly } from './viewpoints.js';

/** The discs that are asked of a component that is the whole scan. Smaller ones get fewer, by the root of their share. */
const MOST_OUTLOOKS = 800;
const LEAST_OUTLOOKS = 6;
/** Components beyond these are crumbs, and go by their shape alone. */
const MOST_JUDGED = 2000;
/** The share by which doubtful given normals, or the views, must lean one way to settle the side. */
const CLEAR_MAJORITY = 0.2;
/** Against the evidence of outlooks: being convex and level, and a contact's votes for each centre along a side. */
const SHAPE_WEIGHT = 0.1;
const CONTACT_WEIGHT = 1 / 200;

function totalsOf(tiles: GroupGraph[], { starts, roots, turned }: Joined): Map<number, Float64Array> {
  const totals = new Map<number, Float64Array>();
  for (const [tile, { sums }] of tiles.entries()) {
    for (let row = 0, group = starts[tile]; row < sums.length; row += SUMS.length, group++) {
      if (sums[row + SUMS.count] === 0) continue;
      const total = totals.get(roots[group]) ?? new Float64Array(SUMS.length);
      totals.set(roots[group], total);
      for (let at = 0; at < SUMS.length; at++) {
        const isSigned = (at >= SUMS.normal && at < SUMS.place) || at >= SUMS.flux;
        total[at] += isSigned && turned[group] ? -sums[row + at] : sums[row + at];
      }
    }
  }
  return totals;
}

/** Positive if a component faces out of what it encloses, and up. */
function shapeVote(sums: Float64Array, up: Vector): number {
  const count = sums[SUMS.count];
  const [normal, middle] = [SUMS.normal, SUMS.place].map(
    (at) => [0, 1, 2].map((axis) => sums[at + axis] / count) as Vector,
  );
  const radius = Math.sqrt(Math.max(0, sums[SUMS.square] / count - dot(middle, middle)));
  const outward = radius > 0 ? (sums[SUMS.flux] / count - dot(normal, middle)) / radius : 0;
  return outward + 1.5 * dot(normal, up) ** 3;
}

/** For each component: those that it touches, and the votes that they agree. */
function contactsOf({ from, to, votes, count }: Edges): Map<number, [other: number, votes: number][]> {
  const contacts = new Map<number, [number, number][]>();
  for (let edge = 0; edge < count; edge++) {
    addToList(contacts, from[edge], [to[edge], votes[edge]]);
    addToList(contacts, to[edge], [from[edge], votes[edge]]);
  }
  return contacts;
}

function sampleOf(discs: number[], total: number): number[] {
  const count = Math.ceil(LEAST_OUTLOOKS + MOST_OUTLOOKS * Math.sqrt(discs.length / total));
  return evenly(discs.length, count).map((at) => discs[at]);
}

/** `viewed` has the groups' votes that they face a viewpoint. */
export function judgeComponents(
  tiles: GroupGraph[],
  joined: Joined,
  scene: Scene,
  { settings, orientation }: StagedRecipe,
  viewed?: Map<number, number>,
): Map<number, number> {
  const total = scene.components.length;
  const discsOf = groupedBy(scene.components.keys(), (disc) => scene.components[disc]);
  const contacts = contactsOf(joined.contacts);
  const sides = new Map<number, number>();
  const up = likelyUp(scene, sampleOf([...scene.components.keys()], total || 1));
  const around: Judging = { scene, up, sides, voxel: settings.voxel, isInward: false };
  const views = new Map<number, number>();
  for (const [group, votes] of viewed ?? [])
    views.set(joined.roots[group], (views.get(joined.roots[group]) ?? 0) + (joined.turned[group] ? -votes : votes));
  const rank = (sums: Float64Array): number => sums[SUMS.count] + (sums[SUMS.known] === 0 ? 0 : 2 ** 40);
  for (const [root, sums] of [...totalsOf(tiles, joined)].sort((a, b) => rank(b[1]) - rank(a[1]))) {
    const [count, given] = [sums[SUMS.count], sums[SUMS.given]];
    const isGiven = orientation?.repairs === 'signs' && Math.abs(given) > CLEAR_MAJORITY * count;
    function weighed(): number {
      // What stands in an interior faces outward as ever.
      const isInward = orientation?.orient === 'inward' && sides.size === 0;
      const discs = sides.size < MOST_JUDGED ? discsOf.get(root) : undefined;
      const touching = (contacts.get(root) ?? []).reduce(
        (sum, [other, votes]) => sum + (sides.get(other) ?? 0) * votes,
        0,
      );
      return (
        (discs ? judgeOutlooks({ ...around, isInward }, sampleOf(discs, total)) : 0) +
        (CONTACT_WEIGHT * touching) / Math.sqrt(count) +
        (isInward ? -1 : 1) * SHAPE_WEIGHT * shapeVote(sums, isInward ? [0, 0, -1] : up)
      );
    }
    const view = Math.abs(views.get(root) ?? 0) > CLEAR_MAJORITY * count ? views.get(root) : 0;
    sides.set(root, (sums[SUMS.known] || (isGiven ? given : view || weighed())) < 0 ? -1 : 1);
  }
  return sides;
}
