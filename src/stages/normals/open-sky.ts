// Level surface with nothing above or below it was seen from the sky. That holds place by place, so it can overrule a
// contact between two groups that would turn one of them over.

import { ancestorOf } from '../../core/brick-table.js';
import { scaleOf } from '../../core/lattice.js';
import { dot } from '../../math/vectors.js';
import type { Surfel, SurfelBrick } from './surfels.js';
import { SURFEL_CUBE } from './surfels.js';

const LEVEL = 0.6;
/** In voxels: surfels of one column that lie closer than this are one surface. */
const ONE_SURFACE = 1.5 * SURFEL_CUBE;
/** In voxels: level surfels that lie this far off each other's planes are two, such as the faces of a plate. */
const TWO_LAYERS = 2;
/** Its centres, signed by whether its normal is upward, or 0 if it is steep. */
function voteOf({ normal, centres }: Surfel): number {
  return Math.abs(normal[2]) > LEVEL ? Math.sign(normal[2]) * centres : 0;
}

function groupedBy<Item>(items: Item[], keyOf: (item: Item) => string | number): Iterable<Item[]> {
  const groups = new Map<string | number, Item[]>();
  for (const item of items) if (!groups.get(keyOf(item))?.push(item)) groups.set(keyOf(item), [item]);
  return groups.values();
}

function isOneSurface(own: Surfel[], others: Surfel[]): boolean {
  const flat = own.find((surfel) => voteOf(surfel) !== 0);
  if (!flat) return false;
  const offset = dot(flat.place, flat.normal);
  return [...own, ...others].every((surfel) => {
    const [{ place }, scale] = [surfel, scaleOf(Math.max(surfel.level, flat.level))];
    const isNear = Math.abs(place[2] - flat.place[2]) < ONE_SURFACE * scale;
    return isNear && (voteOf(surfel) === 0 || Math.abs(dot(place, flat.normal) - offset) < TWO_LAYERS * scale);
  });
}

/** Takes surfels of this level or finer ones that lie close together, and the coarser ones that lie over or under all those. */
function* openToSky(surfels: Surfel[], level: number, coarser: Surfel[]): Generator<Surfel> {
  const side = SURFEL_CUBE * scaleOf(level);
  const columnOf = ({ place }: Surfel): number =>
    (Math.floor(place[0] / side) & 7) + 8 * (Math.floor(place[1] / side) & 7);
  for (const column of groupedBy(surfels, columnOf)) {
    const [own, finer] = [
      column.filter((surfel) => surfel.level === level),
      column.filter((surfel) => surfel.level < level),
    ];
    if (isOneSurface(own, [...finer, ...coarser])) yield* own;
    if (finer.length > 0) yield* openToSky(finer, level - 1, [...coarser, ...own]);
  }
}

/** For each group: its centres that are open to the sky and face it, less those that face away. The coarsest bricks come first. */
export function skyVotes(bricks: SurfelBrick[]): Map<number, number> {
  const votes = new Map<number, number>();
  const top = bricks[0]?.key[0];
  for (const stack of groupedBy(bricks, ({ key }) => ancestorOf(key, top).slice(1, 3).join())) {
    for (const surfel of openToSky(
      stack.flatMap((brick) => brick.surfels()),
      top,
      [],
    ))
      votes.set(surfel.group, (votes.get(surfel.group) ?? 0) + voteOf(surfel));
  }
  return votes;
}
