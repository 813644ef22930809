// Lists the centres round a few others, from which the host tells what kind of place a brick is.

import { NEIGHBOUR_FLOATS } from '../../core/kernel-constants';
import { Brick, brickInOrder } from './bricks';
import { CENTRE_BYTES, Centre, centreAt, classAt, GROUND, HIGH_VEGETATION } from './centres';
import { GIVEN, TO_SENSOR } from './gather';
import { cellsOf } from './lattice';
import { findRuns, RUN_BYTES, Run, runs, runsEnd } from './nearby';
import { tile } from './tile';
import { add, all, inner, setFloat, setLanes, sub } from './vectors';

export function countCentres(rank: i32): i32 {
  return brickInOrder(rank).end - brickInOrder(rank).first;
}

/** Whether the survey has classed the brick's nth centre as vegetation, or left it out of the ground that it classed. */
export function mayBeVegetation(rank: i32, nth: i32): bool {
  const label = classAt(centreAt(brickInOrder(rank).first + nth));
  return tile.hasClasses && label !== 0 && label !== GROUND && label <= HIGH_VEGETATION;
}

function findBox(brick: Brick, low: v128, high: v128): void {
  findRuns(brick, 0, 0, cellsOf(f32x4.floor(low)), cellsOf(f32x4.floor(high)));
}

/** Writes a row for each centre within the radius of the brick's nth, and returns how many. places/band.ts describes the rows. */
export function listNeighbours(rank: i32, nth: i32, radius: f32, into: usize, most: i32): i32 {
  const place = centreAt(brickInOrder(rank).first + nth).place();
  findBox(brickInOrder(rank), sub(place, all(radius)), add(place, all(radius)));
  let count = 0;
  for (let run = runs; run < runsEnd; run += RUN_BYTES) {
    const shift = sub(changetype<Run>(run).shift, place);
    for (let at = changetype<Run>(run).first; at < changetype<Run>(run).end && count < most; at += CENTRE_BYTES) {
      const centre = changetype<Centre>(at);
      const offset = add(v128.load(at), shift);
      if (inner(offset, offset) > radius * radius) continue;
      const row = NEIGHBOUR_FLOATS * count++;
      setLanes(into, row, offset);
      setLanes(into, row + 3, v128.load(at, offsetof<Centre>('nx')));
      setFloat(into, row + 6, f32(centre.kind === GIVEN));
      setFloat(into, row + 7, f32(centre.kind === TO_SENSOR));
    }
  }
  return count;
}

/** The centres within `reach` in plan of the brick's nth, that lie between these depths under it. */
export function countBelow(rank: i32, nth: i32, reach: f32, least: f32, most: f32): i32 {
  const place = centreAt(brickInOrder(rank).first + nth).place();
  findBox(brickInOrder(rank), sub(place, f32x4(reach, reach, most, 0)), add(place, f32x4(reach, reach, -least, 0)));
  let count = 0;
  for (let run = runs; run < runsEnd; run += RUN_BYTES) {
    const shift = sub(changetype<Run>(run).shift, place);
    for (let at = changetype<Run>(run).first; at < changetype<Run>(run).end; at += CENTRE_BYTES) {
      const offset = add(v128.load(at), shift);
      const depth = -f32x4.extract_lane(offset, 2);
      const isInPlan = (i32x4.bitmask(f32x4.lt(f32x4.abs(offset), all(reach))) & 3) === 3;
      count += i32(isInPlan && depth > least && depth < most);
    }
  }
  return count;
}
