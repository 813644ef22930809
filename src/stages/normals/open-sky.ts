// Level surface with nothing above or below it was seen from the sky. That holds place by place, so it can overrule a
// contact between two groups that would turn one of them over.

import { ancestorOf } from '../../core/brick-table.js';
import { scaleOf } from '../../core/lattice.js';
import { groupedBy } from '../../core/lists.js';
import { dot } from '../../math/vectors.js';
import { SURFEL_CUBE, type Surfel, type SurfelBrick, surfelsIn } from './surfels.js';

const LEVEL = 0.6;
/** In voxels: surfels of one column that lie closer than this are one surface. */
const ONE_SURFACE = 1.5 * SURFEL_CUBE;
/** In voxels: level surfels that lie this far off each other's planes are two, such as the faces of a plate. */
const TWO_BANDS = 2;

/** Its centres, signed by whether its normal is upward, or 0 if it is steep. */
function voteOf({ normal, centres }: Surfel): number {
  return Math.abs(normal[2]) > LEVEL ? Math.sign(normal[2]) * centres : 0;
}

/** `own` are those of the column's surfels that are of its own level. */
function isOneSurface(own: Surfel[], column: Surfel[], coarser: Surfel[]): boolean {
  const flat = own.find((surfel) => voteOf(surfel) !== 0);
  if (!flat) return false;
  const { level, place, normal } = flat;
  const offset = dot(place, normal);
  function continuesFlat(surfel: Surfel): boolean {
    const scale = scaleOf(Math.max(surfel.level, level));
    if (Math.abs(surfel.place[2] - place[2]) >= ONE_SURFACE * scale) return false;
    return voteOf(surfel) === 0 || Math.abs(dot(surfel.place, normal) - offset) < TWO_BANDS * scale;
  }
  return column.every(continuesFlat) && coarser.every(continuesFlat);
}

/** Takes surfels of this level or finer ones that lie close together, and the coarser ones that lie over or under all those. */
function addVotes(votes: Map<number, number>, surfels: Surfel[], level: number, coarser: Surfel[]): void {
  const side = SURFEL_CUBE * scaleOf(level);
  const columnOf = ({ place }: Surfel): number =>
    (Math.floor(place[0] / side) & 7) + 8 * (Math.floor(place[1] / side) & 7);
  for (const column of groupedBy(surfels, columnOf).values()) {
    const own = column.filter((surfel) => surfel.level === level);
    if (isOneSurface(own, column, coarser))
      for (const surfel of own) votes.set(surfel.group, (votes.get(surfel.group) ?? 0) + voteOf(surfel));
    if (own.length === column.length) continue;
    const finer = column.filter((surfel) => surfel.level < level);
    addVotes(votes, finer, level - 1, [...coarser, ...own]);
  }
}

/** For each group: its centres that are open to the sky and face it, less those that face away. The coarsest bricks come first. */
export function skyVotes(bricks: SurfelBrick[]): Map<number, number> {
  const votes = new Map<number, number>();
  const top = bricks[0]?.key[0];
  for (const stack of groupedBy(bricks, ({ key }) => ancestorOf(key, top).slice(1, 3).join()).values())
    addVotes(votes, surfelsIn(stack), top, []);
  return votes;
}
