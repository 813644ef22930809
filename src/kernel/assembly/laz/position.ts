// A point's coordinates. In plan, a step is predicted by the median of the last five like it.

import { takeZeroedScratch } from '../arena';
import { intAt, setInt } from '../vectors';
import { Integers, newIntegers, readDifference, Stream } from './stream';

/** Five values in rising order. The greatest and the least take turns to make room. */
@unmanaged
class RunningMedian {
  dropsLeast: bool;

  values(): usize {
    return changetype<usize>(this) + 4;
  }
}
const MEDIAN_BYTES: u32 = 32;
const KINDS_OF_RETURN: u32 = 16;

function addToMedian(median: RunningMedian, value: i32): void {
  const values = median.values();
  const middle = intAt(values, 2);
  const kept = v128.load(values + ((<usize>median.dropsLeast) << 2));
  const below = i32x4.shuffle(kept, i32x4.splat(i32.MIN_VALUE), 4, 0, 1, 2);
  v128.store(values, i32x4.max_s(below, i32x4.min_s(kept, i32x4.splat(value))));
  setInt(values, 4, max(i32x4.extract_lane(kept, 3), value));
  median.dropsLeast = select(value > middle, value >= middle, median.dropsLeast);
}

@unmanaged
export class PositionModels {
  x: Integers;
  y: Integers;
  z: Integers;
  stepsX: usize;
  stepsY: usize;
  /** The last height, for each count of returns that were still to come. */
  heights: usize;
}

// The widths of earlier differences choose among the contexts of y and z, up to these.
const WIDEST_FOR_Y: u32 = 20;
const WIDEST_FOR_Z: u32 = 18;
export const MOST_TO_COME: u32 = 7;

export function newPositionModels(height: i32): PositionModels {
  const models = changetype<PositionModels>(takeZeroedScratch(offsetof<PositionModels>()));
  models.x = newIntegers(32, 2);
  models.y = newIntegers(32, WIDEST_FOR_Y + 2);
  models.z = newIntegers(32, WIDEST_FOR_Z + 2);
  models.stepsX = takeZeroedScratch(KINDS_OF_RETURN * MEDIAN_BYTES);
  models.stepsY = takeZeroedScratch(KINDS_OF_RETURN * MEDIAN_BYTES);
  models.heights = takeZeroedScratch(4 * (MOST_TO_COME + 1));
  for (let level: u32 = 0; level <= MOST_TO_COME; level++) setInt(models.heights, level, height);
  return models;
}

function readStep(stream: Stream, integers: Integers, context: u32, steps: usize, kind: u32): i32 {
  const median = changetype<RunningMedian>(steps + kind * MEDIAN_BYTES);
  const step = intAt(median.values(), 2) + readDifference(stream, integers, context);
  addToMedian(median, step);
  return step;
}

/** Moves the record on in plan. */
export function readPlan(stream: Stream, models: PositionModels, record: usize, kind: u32, isSingle: bool): void {
  setInt(record, 0, intAt(record, 0) + readStep(stream, models.x, u32(isSingle), models.stepsX, kind));
  const context = u32(isSingle) + min(models.x.lastWidth & ~1, WIDEST_FOR_Y);
  setInt(record, 1, intAt(record, 1) + readStep(stream, models.y, context, models.stepsY, kind));
}

export function readHeight(stream: Stream, models: PositionModels, record: usize, toCome: u32, isSingle: bool): void {
  const context = u32(isSingle) + min(((models.x.lastWidth + models.y.lastWidth) >> 1) & ~1, WIDEST_FOR_Z);
  const height = intAt(models.heights, toCome) + readDifference(stream, models.z, context);
  setInt(models.heights, toCome, height);
  setInt(record, 2, height);
}
