// A coarse summary of the points, which is cheap to read from far around a region: a row for each square of 4² voxels.

import type { Corner } from '../../../math/rings.js';
import type { BlockRef } from '../../../store/block.js';
import { ROLE } from '../classes.js';
import { REGION, Scale } from '../scale.js';
import { type Selection, selectIn } from '../selection.js';

/** In voxels. */
export const SQUARE = 4;
const ACROSS = REGION / SQUARE;

/** Of one region. */
export interface Overview {
  /** Its least node. */
  start: Corner;
  /** For each square: a bit for each role, and the lowest of all points, of the ground and of water, or Infinity. */
  roles: Uint8Array;
  lowest: Float32Array;
  ground: Float32Array;
  water: Float32Array;
  /** Of the points, from `start`: least x and y, then greatest. */
  box: number[];
}

export interface OverviewSource {
  voxel: number;
  metresInUnit: number;
  /** The bottom of a thick band is noise, so its highest point stands in for the lowest. */
  isThick?: boolean;
}

/** A late echo lies alone, well under a tight group of points. So many of a square's lowest are kept to tell. Lengths are in metres. */
const LATE_ECHO = { kept: 7, group: 4, spread: 0.35, depth: 1.2 };

/** `lows` has each square's lowest heights in order, and `sign` is −1 to keep the highest. */
function addPoints(
  { roles, ground, water, box }: Overview,
  lows: Float32Array,
  { count, places, roles: own }: Selection,
  sign: number,
): void {
  for (let point = 0; point < count; point++) {
    const x = places[3 * point];
    const y = places[3 * point + 1];
    if (x < 0 || x >= REGION || y < 0 || y >= REGION) continue;
    const z = places[3 * point + 2];
    const square = ((y / SQUARE) | 0) * ACROSS + ((x / SQUARE) | 0);
    const role = own[point];
    if (x < box[0]) box[0] = x;
    if (y < box[1]) box[1] = y;
    if (x > box[2]) box[2] = x;
    if (y > box[3]) box[3] = y;
    roles[square] |= 1 << role;
    if (role === ROLE.ground && z < ground[square]) ground[square] = z;
    if (role === ROLE.water && z < water[square]) water[square] = z;
    const first = LATE_ECHO.kept * square;
    let at = first + LATE_ECHO.kept - 1;
    if (sign * z >= lows[at]) continue;
    for (; at > first && lows[at - 1] > sign * z; at--) lows[at] = lows[at - 1];
    lows[at] = sign * z;
  }
}

function withoutLateEchoes(lows: Float32Array, scale: Scale): number {
  for (let at = 1; at + LATE_ECHO.group <= lows.length; at++) {
    const isAlone = lows[at] - lows[at - 1] > scale.of(LATE_ECHO.depth);
    if (isAlone && lows[at + LATE_ECHO.group - 1] - lows[at] < scale.of(LATE_ECHO.spread)) return lows[at];
  }
  return lows[0];
}

/** Undefined if the region has no point. */
export async function overviewOf(
  blocks: BlockRef[],
  start: Corner,
  { voxel, metresInUnit, isThick }: OverviewSource,
): Promise<Overview | undefined> {
  const [lows, lowest, ground, water] = [LATE_ECHO.kept, 1, 1, 1].map((width) =>
    new Float32Array(width * ACROSS * ACROSS).fill(Infinity),
  );
  const box = [Infinity, Infinity, -Infinity, -Infinity];
  const overview = { start, roles: new Uint8Array(ACROSS * ACROSS), lowest, ground, water, box };
  const [scale, window] = [new Scale(voxel, metresInUnit), { voxel, origin: [...start, 0], side: REGION + 1 }];
  for (const block of blocks) addPoints(overview, lows, await selectIn(block, window), isThick ? -1 : 1);
  for (let square = 0; square < lowest.length; square++) {
    const own = lows.subarray(LATE_ECHO.kept * square, LATE_ECHO.kept * (square + 1));
    if (own[0] < Infinity) lowest[square] = isThick ? -own[0] : withoutLateEchoes(own, scale);
  }
  return box[0] < Infinity ? overview : undefined;
}
