// Point formats 0 to 5, whose fields all share one stream. So each must be read, wanted or not.

import { takeZeroedScratch } from '../arena';
import { newColourModels, readColour } from './colour';
import { newModels } from './models';
import { newPositionModels, PositionModels, readHeight, readPlan } from './position';
import { copyOf, copyRecord } from './record';
import { Integers, newIntegers, readDifference, readSymbol, Stream } from './stream';
import { newTimeModels, readTime, TimeModels } from './time';
import { newWaveModels, skipWave, WAVE_BYTES, WaveModels } from './wave';

// Where the fields are in a record.
const INTENSITY: usize = 12;
const RETURNS: usize = 14;
const CLASS: usize = 15;
const USER_DATA: usize = 17;
const TIME: usize = 20;

/** The bits that say which fields differ from the last point's. */
enum Changed {
  Source = 1,
  UserData = 2,
  Angle = 4,
  Class = 8,
  Intensity = 16,
  Returns = 32,
}

/** The kind of a return, by the count of returns and its own number. */
// biome-ignore format: one row for each count
const KINDS = memory.data<u8>([
  15, 14, 13, 12, 11, 10,  9,  8,
  14,  0,  1,  3,  6, 10, 10,  9,
  13,  1,  2,  4,  7, 11, 11, 10,
  12,  3,  4,  5,  8, 12, 12, 11,
  11,  6,  7,  8,  9, 13, 13, 12,
  10, 10, 11, 12, 13, 14, 14, 13,
   9, 10, 11, 12, 13, 14, 15, 14,
   8,  9, 10, 11, 12, 13, 14, 15,
]);

@unmanaged
export class Interleaved {
  stream: Stream;
  last: usize;
  changes: usize;
  returns: usize;
  classes: usize;
  angles: usize;
  userData: usize;
  sources: Integers;
  intensities: Integers;
  /** For each kind of return. */
  lastIntensities: usize;
  position: PositionModels;
  time: TimeModels;
  colour: usize;
  wave: WaveModels;
  extraBytes: usize;
  hasTime: bool;
  hasColour: bool;
  hasWave: bool;
  colourAt: u32;
  extraAt: u32;
  size: u32;
}

export function newInterleaved(stream: Stream, first: usize, format: u32, size: u32): Interleaved {
  const chunk = changetype<Interleaved>(takeZeroedScratch(offsetof<Interleaved>()));
  chunk.stream = stream;
  chunk.last = copyOf(first, size);
  chunk.hasTime = format !== 0 && format !== 2;
  chunk.hasColour = format >= 2 && format !== 4;
  chunk.hasWave = format >= 4;
  chunk.colourAt = u32(TIME) + (chunk.hasTime ? 8 : 0);
  chunk.extraAt = chunk.colourAt + (chunk.hasColour ? 6 : 0) + (chunk.hasWave ? WAVE_BYTES : 0);
  chunk.size = size;
  chunk.changes = newModels(1);
  chunk.returns = newModels(256);
  chunk.classes = newModels(256);
  chunk.angles = newModels(2);
  chunk.userData = newModels(256);
  chunk.sources = newIntegers(16, 1);
  chunk.intensities = newIntegers(16, 4);
  chunk.lastIntensities = takeZeroedScratch(2 * 16);
  chunk.position = newPositionModels(0);
  chunk.time = newTimeModels(load<i64>(first, TIME), true);
  chunk.colour = newColourModels();
  chunk.wave = newWaveModels();
  chunk.extraBytes = newModels(size - chunk.extraAt);
  return chunk;
}

/** For a byte whose context is its last value. */
function replaceByte(stream: Stream, models: usize, address: usize): void {
  store<u8>(address, readSymbol(stream, models, load<u8>(address), 256));
}

/** The record's scan angle, source and wave packet are not kept up. */
export function readInterleaved(chunk: Interleaved, into: usize): void {
  const record = chunk.last;
  const stream = chunk.stream;
  const changed = readSymbol(stream, chunk.changes, 0, 64);
  if (changed & Changed.Returns) replaceByte(stream, chunk.returns, record + RETURNS);
  const returns = i32(load<u8>(record, RETURNS));
  const count = (returns >> 3) & 7;
  const kind = u32(load<u8>(KINDS + (returns & 63)));
  const intensity = chunk.lastIntensities + 2 * kind;
  if (changed & Changed.Intensity)
    store<u16>(intensity, i32(load<u16>(intensity)) + readDifference(stream, chunk.intensities, min<u32>(kind, 3)));
  store<u16>(record, load<u16>(intensity), INTENSITY);
  if (changed & Changed.Class) replaceByte(stream, chunk.classes, record + CLASS);
  if (changed & Changed.Angle) readSymbol(stream, chunk.angles, (returns >> 6) & 1, 256);
  if (changed & Changed.UserData) replaceByte(stream, chunk.userData, record + USER_DATA);
  if (changed & Changed.Source) readDifference(stream, chunk.sources, 0);
  readPlan(stream, chunk.position, record, kind, count === 1);
  readHeight(stream, chunk.position, record, abs(count - (returns & 7)), count === 1);

  if (chunk.hasTime) store<i64>(record, readTime(stream, chunk.time), TIME);
  if (chunk.hasColour) readColour(stream, chunk.colour, record + chunk.colourAt);
  if (chunk.hasWave) skipWave(stream, chunk.wave);
  for (let at = chunk.extraAt; at < chunk.size; at++)
    store<u8>(record + at, u32(load<u8>(record + at)) + readSymbol(stream, chunk.extraBytes, at - chunk.extraAt, 256));
  copyRecord(into, record, chunk.size);
}
