// Level surface with nothing above or below it was seen from the sky. That holds place by place, so it can overrule a
// contact between two groups that would turn one of them over.

import type { Vector } from '../../core/bounds.js';
import { BRICK } from '../../core/lattice.js';
import { dot } from '../../math/vectors.js';
import { type GroupGraph, SUMS } from './group-graph.js';
import { bricksOfGroups, SURFEL, SURFEL_CUBE, SURFEL_STEPS } from './surfels.js';

const LEVEL = 0.6;
/** In voxels: surfels of one column that lie closer than this are one surface. */
const ONE_SURFACE = 1.5 * SURFEL_CUBE;
/** In voxels: level surfels that lie this far off each other's planes are two, such as the faces of a plate. */
const TWO_LAYERS = 2;
const CUBES_ACROSS = BRICK / SURFEL_CUBE;

interface Seen {
  group: number;
  column: number;
  place: Vector;
  normal: Vector;
  /** Its centres, signed by whether its normal is upward, or 0 if it is steep. */
  vote: number;
}

/** Bricks come column by column, so only one column of them is in hand at a time. */
function* stacksOf(tiles: GroupGraph[]): Generator<Seen[]> {
  let [stack, key, start]: [Seen[], string, number] = [[], '', 0];
  for (const { bricks, surfels, sums } of tiles) {
    const rows = bricksOfGroups(bricks);
    const bytes = new Uint8Array(surfels.buffer, surfels.byteOffset, surfels.byteLength);
    for (let at = 0, last = -1; at < bytes.length; at += SURFEL.bytes) {
      const own = surfels[at / 4];
      if (rows[own] !== last) {
        last = rows[own];
        const next = `${bricks[last]} ${bricks[last + 1]}`;
        if (next !== key) yield stack;
        [stack, key] = [next === key ? stack : [], next];
      }
      const [x, y, z] = [0, 1, 2].map((axis) => bytes[at + SURFEL.place + axis] / SURFEL_STEPS.place);
      const normal = [0, 1, 2].map((axis) => bytes[at + SURFEL.normal + axis] / SURFEL_STEPS.normal - 1) as Vector;
      const rise = normal[2];
      stack.push({
        group: start + own - 1,
        column: Math.floor(x / SURFEL_CUBE) + CUBES_ACROSS * Math.floor(y / SURFEL_CUBE),
        place: [x, y, BRICK * bricks[last + 2] + z],
        normal,
        vote: Math.abs(rise) > LEVEL ? Math.sign(rise) * bytes[at + SURFEL.centres] : 0,
      });
    }
    start += sums.length / SUMS.length;
  }
  yield stack;
}

function isOneSurface(column: Seen[]): boolean {
  const level = column.find(({ vote }) => vote !== 0);
  if (!level) return false;
  const offset = dot(level.place, level.normal);
  return column.every(
    ({ place, vote }) =>
      Math.abs(place[2] - level.place[2]) < ONE_SURFACE &&
      (vote === 0 || Math.abs(dot(place, level.normal) - offset) < TWO_LAYERS),
  );
}

/** For each group of all tiles: its centres that are open to the sky and face it, less those that face away. */
export function skyVotes(tiles: GroupGraph[]): Float64Array {
  const votes = new Float64Array(tiles.reduce((sum, { sums }) => sum + sums.length / SUMS.length, 0));
  for (const stack of stacksOf(tiles)) {
    const columns = Array.from({ length: CUBES_ACROSS ** 2 }, (): Seen[] => []);
    for (const seen of stack) columns[seen.column].push(seen);
    for (const { group, vote } of columns.filter(isOneSurface).flat()) votes[group] += vote;
  }
  return votes;
}
