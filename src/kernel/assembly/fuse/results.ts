// What fusion hands on, once the voxels are carved: their merged points, or a mark for each point that stays.

import { FittedArrays } from '../../records';
import { brickAt, brickCount, brickInOrder } from '../bricks';
import { centreAt, makeCentres } from '../centres';
import { Bin, binOf, blockColumns, cellInBin, isGathered, stepsOf } from '../gather';
import { BRICK, BRICK_BITS, STEP_BITS } from '../lattice';
import { appendFitted, fitted, givenSideOf, reserveFitted } from '../normals/fitted';
import { intAt } from '../vectors';

export function fusedCentres(): FittedArrays {
  makeCentres();
  reserveFitted();
  for (let rank = 0; rank < brickCount; rank++) {
    const brick = brickInOrder(rank);
    for (let index = brick.first; index < brick.end; index++) {
      const centre = centreAt(index);
      appendFitted(brick, centre, centre.place(), centre.normal(), givenSideOf(centre));
    }
  }
  return fitted;
}

function isOccupied(x: i64, y: i64, z: i64): bool {
  const brick = brickAt(i32(x >> BRICK_BITS), i32(y >> BRICK_BITS), i32(z >> BRICK_BITS));
  const cellX = i32(x) & (BRICK - 1);
  const cellY = i32(y) & (BRICK - 1);
  const cellZ = i32(z) & (BRICK - 1);
  const bin = changetype<Bin>(intAt(brick.bins, binOf(cellX, cellY, cellZ)));
  return ((bin.occupied >> u64(cellInBin(cellX, cellY, cellZ))) & 1) !== 0;
}

/** For a block that was gathered: a byte for each point, which is 1 if it lies in the tile and stays. */
export function markKept(into: usize): void {
  for (let point = 0; point < blockColumns().count; point++) {
    const x = floor(stepsOf(point, 0));
    const y = floor(stepsOf(point, 1));
    const z = floor(stepsOf(point, 2));
    store<bool>(
      into + point,
      isGathered(x, y, z) && isOccupied(i64(x) >> STEP_BITS, i64(y) >> STEP_BITS, i64(z) >> STEP_BITS),
    );
  }
}
