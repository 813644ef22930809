// The centres that a stage hands to the host, as columns.

import { SIDE_AS_GIVEN, SIDE_SURE, SIDE_UNKNOWN } from '../../../core/kernel-constants';
import { FittedArrays } from '../../records';
import { takeScratch } from '../arena';
import { Brick, brickCount, brickInOrder } from '../bricks';
import { Centre, classAt, massOf } from '../centres';
import { GIVEN, TO_SENSOR } from '../gather';
import { tile, tileHolds, toWorld } from '../tile';
import { setFloat, setInt } from '../vectors';

export const fitted = changetype<FittedArrays>(memory.data(offsetof<FittedArrays>(), 16));

/** Makes room for the centres of the tile itself. */
export function reserveFitted(): void {
  let most: usize = 0;
  for (let rank = 0; rank < brickCount; rank++) {
    const brick = brickInOrder(rank);
    if (tileHolds(brick.x, brick.y, brick.z)) most += brick.end - brick.first;
  }
  fitted.count = 0;
  fitted.positions = takeScratch(most * 24);
  fitted.normals = takeScratch(most * 12);
  fitted.colors = takeScratch(most * 4);
  fitted.groups = takeScratch(most * 4);
  fitted.classes = takeScratch(most);
  fitted.points = takeScratch(most);
  fitted.known = takeScratch(most);
}

/** Appends the centre at a place in its brick's basis, and returns its row. */
export function appendFitted(brick: Brick, centre: Centre, place: v128, normal: v128, known: i32): i32 {
  const at = fitted.count++;
  const position = fitted.positions + <usize>at * 24;
  store<f64>(position, toWorld(brick.x, f32x4.extract_lane(place, 0)));
  store<f64>(position, toWorld(brick.y, f32x4.extract_lane(place, 1)), 8);
  store<f64>(position, toWorld(brick.z, f32x4.extract_lane(place, 2)), 16);
  setFloat(fitted.normals, 3 * at, f32x4.extract_lane(normal, 0));
  setFloat(fitted.normals, 3 * at + 1, f32x4.extract_lane(normal, 1));
  setFloat(fitted.normals, 3 * at + 2, f32x4.extract_lane(normal, 2));
  setInt(fitted.colors, at, centre.color());
  if (tile.hasClasses) store<u8>(fitted.classes + at, classAt(centre));
  store<u8>(fitted.points + at, i32(min<f32>(massOf(centre), 255)));
  store<u8>(fitted.known + at, known);
  return at;
}

/** What is known of the side of a centre that has not been fitted. */
export function givenSideOf(centre: Centre): i32 {
  return centre.kind === TO_SENSOR ? SIDE_SURE : centre.kind === GIVEN ? SIDE_AS_GIVEN : SIDE_UNKNOWN;
}
