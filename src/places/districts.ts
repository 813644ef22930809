// Where the sky settles the side of normals, and where they must propagate. A district goes with the eight round it.

import { type BrickKey, BrickTable, bricksAround } from '../core/brick-table.js';
import { AERIAL, PROPAGATES } from '../core/kernel-constants.js';
import { DISTRICT, DISTRICTS_ASKED, districtOf } from '../core/trait-map.js';
import { IS } from './findings.js';
import { hasAny, type Probed } from './probes.js';
import { LEAST_PROBES, Tally, tallyAround } from './tally.js';

/** Round a wall that was seen from the air, roofs and ground have more of the points. */
const MOSTLY_WALL = 0.5;
/** In bricks: how far under a ceiling its floor is looked for. The probes themselves look into the nearest. */
const FLOOR = { nearest: 2, farthest: 32 };

/** Level surface hides what is under it from the sky, so one with a floor beneath was seen from elsewhere. */
function ceilingsIn(probed: Probed, [level, x, y, z]: BrickKey): (findings: number) => number {
  let hasFloor = false;
  for (let depth = FLOOR.nearest; depth <= FLOOR.farthest && !hasFloor; depth++)
    hasFloor = hasAny(probed, [level, x, y, z - depth], IS.level);
  return (findings) => (hasFloor && findings & IS.level ? IS.covering : 0);
}

function addTo(tally: Tally, probed: Probed, key: BrickKey): void {
  tally.addBrick(probed, key, 4 ** key[0], hasAny(probed, key, IS.level) ? ceilingsIn(probed, key) : undefined);
}

export function tallyOfAll(probed: Probed): Tally {
  const tally = new Tally();
  for (const key of probed.keys()) addTo(tally, probed, key);
  return tally;
}

/** Whether the brick lies in a wall that is too tall and too well scanned for the sky to tell its side, however much ground is near. */
function isInWall(probed: Probed, key: BrickKey): boolean {
  if (!hasAny(probed, key, IS.wall)) return false;
  const tally = tallyAround(probed, key);
  return tally.probes >= LEAST_PROBES && tally.shareOf(IS.wall) > MOSTLY_WALL;
}

/** A district takes in the probes of finer levels too. */
export function markDistricts(marks: BrickTable, probed: Probed): void {
  const districts = new BrickTable(0);
  const tallies: Tally[] = [];
  const top = [...probed.keys()].reduce((most, [level]) => Math.max(most, level), -Infinity);
  for (const key of probed.keys()) {
    const own = new Tally();
    addTo(own, probed, key);
    for (let level = key[0]; level <= top && level < key[0] + DISTRICTS_ASKED; level++) {
      const row = districts.add(districtOf(key, level));
      tallies[row] ??= new Tally();
      tallies[row].addTally(own);
    }
  }
  const walled = new BrickTable(0);
  for (const key of probed.keys()) if (isInWall(probed, key)) walled.add(districtOf(key, key[0]));
  const around = (key: BrickKey): BrickKey[] => bricksAround(key).filter(([, , , z]) => z === 0);
  for (const key of [...districts.keys()].flatMap(around)) {
    if (marks.get(key)) continue;
    const tally = new Tally();
    for (const other of around(key)) if (districts.find(other) >= 0) tally.addTally(tallies[districts.find(other)]);
    const isSided = 2 * tally.shareOf(IS.sided) > tally.shareOf(IS.band);
    const isOpen = tally.isSeenFromAbove && !around(key).some((other) => walled.find(other) >= 0);
    marks.mark(key, DISTRICT | (isOpen ? (isSided ? 0 : AERIAL) : PROPAGATES));
  }
}
