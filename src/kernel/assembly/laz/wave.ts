// The wave packet of point formats 4 and 5. Nothing uses it, but the next field begins only where it ends.

import { takeZeroedScratch } from '../arena';
import { newModels } from './models';
import { Integers, newIntegers, readBits, readDifference, readSymbol, Stream } from './stream';

export const WAVE_BYTES: u32 = 29;

/** How the place of the waveform is given. The first two ways follow from the last packet, and take no more bits. */
const AS_DIFFERENCE: u32 = 2;
const IN_FULL: u32 = 3;
const WAYS: u32 = 4;

@unmanaged
export class WaveModels {
  descriptors: usize;
  ways: usize;
  lastWay: u32;
  places: Integers;
  sizes: Integers;
  returnTimes: Integers;
  directions: Integers;
}

export function newWaveModels(): WaveModels {
  const models = changetype<WaveModels>(takeZeroedScratch(offsetof<WaveModels>()));
  models.descriptors = newModels(1);
  models.ways = newModels(WAYS);
  models.places = newIntegers(32, 1);
  models.sizes = newIntegers(32, 1);
  models.returnTimes = newIntegers(32, 1);
  models.directions = newIntegers(32, 3);
  return models;
}

export function skipWave(stream: Stream, models: WaveModels): void {
  readSymbol(stream, models.descriptors, 0, 256);
  models.lastWay = readSymbol(stream, models.ways, models.lastWay, WAYS);
  if (models.lastWay === AS_DIFFERENCE) readDifference(stream, models.places, 0);
  if (models.lastWay === IN_FULL) for (let half = 0; half < 2; half++) readBits(stream, 32);
  readDifference(stream, models.sizes, 0);
  readDifference(stream, models.returnTimes, 0);
  for (let axis: u32 = 0; axis < 3; axis++) readDifference(stream, models.directions, axis);
}
