// Point formats 6 to 10, where each field has a stream of its own, its layer. Only the layers that were opened are read.
// Each of a scanner's four channels has its own models.

import {
  LAZ_CLASS,
  LAZ_COLOUR,
  LAZ_EXTRA_BYTES,
  LAZ_FLAGS,
  LAZ_HEIGHT,
  LAZ_INTENSITY,
  LAZ_PLAN,
  LAZ_TIME,
} from '../../../core/kernel-constants';
import { takeZeroedScratch } from '../arena';
import { intAt } from '../vectors';
import { newColourModels, readColour } from './colour';
import { newModels } from './models';
import { MOST_TO_COME, newPositionModels, PositionModels, readHeight, readPlan } from './position';
import { copyOf, copyRecord } from './record';
import { Integers, newIntegers, readDifference, readSymbol, Stream } from './stream';
import { newTimeModels, readTime, TimeModels } from './time';

// Where the fields are in a record.
const INTENSITY: usize = 12;
const RETURNS: usize = 14;
const FLAGS: usize = 15;
const CLASS: usize = 16;
const TIME: usize = 22;
const CORE_BYTES: u32 = 30;
const CHANNELS: u32 = 4;

/** The bits that say what differs from the last point. The lowest two tell how the return's number changes. */
enum Changed {
  NextReturn = 1,
  EarlierReturn = 2,
  OtherReturn = 3,
  ReturnCount = 4,
  Time = 16,
  Channel = 64,
}

/** The kind of a return, by the count of returns and its own number. */
// biome-ignore format: one row for each count
const KINDS = memory.data<u8>([
  0, 1, 2, 3, 4, 5, 3, 4, 4, 5, 5, 5, 5, 5, 5, 5,
  1, 0, 1, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3,
  2, 1, 2, 4, 4, 4, 4, 4, 4, 4, 4, 3, 3, 3, 3, 3,
  3, 3, 4, 5, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4,
  4, 3, 4, 4, 5, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4,
  5, 3, 4, 4, 4, 5, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4,
  3, 3, 4, 4, 4, 4, 5, 4, 4, 4, 4, 4, 4, 4, 4, 4,
  4, 3, 4, 4, 4, 4, 4, 5, 4, 4, 4, 4, 4, 4, 4, 4,
  4, 3, 4, 4, 4, 4, 4, 4, 5, 4, 4, 4, 4, 4, 4, 4,
  5, 3, 4, 4, 4, 4, 4, 4, 4, 5, 4, 4, 4, 4, 4, 4,
  5, 3, 4, 4, 4, 4, 4, 4, 4, 4, 5, 4, 4, 4, 4, 4,
  5, 3, 3, 4, 4, 4, 4, 4, 4, 4, 4, 5, 5, 4, 4, 4,
  5, 3, 3, 4, 4, 4, 4, 4, 4, 4, 4, 5, 5, 5, 4, 4,
  5, 3, 3, 4, 4, 4, 4, 4, 4, 4, 4, 4, 5, 5, 5, 4,
  5, 3, 3, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 5, 5, 5,
  5, 3, 3, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 5, 5,
]);

/** The fields that all these formats have. */
@unmanaged
class Core {
  last: usize;
  channel: u32;
  hadNewTime: bool;
  changes: usize;
  channels: usize;
  returnCounts: usize;
  returnNumbers: usize;
  returnSteps: usize;
  position: PositionModels;
  classes: usize;
  flags: usize;
  intensities: Integers;
  lastIntensities: usize;
  time: TimeModels;
}

/** The colour and the extra bytes. */
@unmanaged
class Tail {
  last: usize;
  colour: usize;
  extraBytes: usize;
}

@unmanaged
export class Layered {
  /** A stream for each layer, or 0. Those of the extra bytes are the last. */
  streams: usize;
  size: u32;
  extraAt: u32;
  /** Of the coding of the colour and the extra bytes: 3 or 4. */
  version: u32;
  cores: usize;
  tails: usize;
  core: Core;
  tail: Tail;
}

/** A channel starts from the last record before it. */
function coreOf(chunk: Layered, channel: u32, record: usize): Core {
  if (intAt(chunk.cores, channel) !== 0) return load<Core>(chunk.cores + 4 * channel);
  const core = changetype<Core>(takeZeroedScratch(offsetof<Core>()));
  core.last = copyOf(record, CORE_BYTES);
  core.channel = channel;
  core.changes = newModels(8);
  core.channels = newModels(1);
  core.returnCounts = newModels(16);
  core.returnNumbers = newModels(16);
  core.returnSteps = newModels(1);
  core.position = newPositionModels(intAt(record, 2));
  core.classes = newModels(64);
  core.flags = newModels(64);
  core.intensities = newIntegers(16, 4);
  core.lastIntensities = takeZeroedScratch(16);
  v128.store(core.lastIntensities, v128.load16_splat(record, INTENSITY));
  core.time = newTimeModels(load<i64>(record, TIME), false);
  store<Core>(chunk.cores + 4 * channel, core);
  return core;
}

function newTail(chunk: Layered, channel: u32, record: usize): Tail {
  const tail = changetype<Tail>(takeZeroedScratch(offsetof<Tail>()));
  tail.last = copyOf(record, chunk.size);
  tail.colour = newColourModels();
  tail.extraBytes = newModels(chunk.size - chunk.extraAt);
  store<Tail>(chunk.tails + 4 * channel, tail);
  return tail;
}

export function newLayered(streams: usize, first: usize, extraAt: u32, size: u32, version: u32): Layered {
  const chunk = changetype<Layered>(takeZeroedScratch(offsetof<Layered>()));
  chunk.streams = streams;
  chunk.size = size;
  chunk.extraAt = extraAt;
  chunk.version = version;
  chunk.cores = takeZeroedScratch(4 * CHANNELS);
  chunk.tails = takeZeroedScratch(4 * CHANNELS);
  const channel = (u32(load<u8>(first, FLAGS)) >> 4) % CHANNELS;
  chunk.core = coreOf(chunk, channel, first);
  chunk.tail = newTail(chunk, channel, first);
  return chunk;
}

function streamOf(chunk: Layered, layer: i32): Stream {
  return load<Stream>(chunk.streams + 4 * layer);
}

function isOpen(chunk: Layered, layer: i32): bool {
  return intAt(chunk.streams, layer) !== 0;
}

function readChanges(chunk: Layered): u32 {
  const stream = streamOf(chunk, LAZ_PLAN);
  const core = chunk.core;
  const returns = u32(load<u8>(core.last, RETURNS));
  const context = u32((returns & 15) === 1) + 2 * u32((returns & 15) >= returns >> 4) + 4 * u32(core.hadNewTime);
  const changed = readSymbol(stream, core.changes, context, 128);
  if (changed & Changed.Channel) {
    const channel = (core.channel + 1 + readSymbol(stream, core.channels, 0, CHANNELS - 1)) % CHANNELS;
    chunk.core = coreOf(chunk, channel, core.last);
  }
  chunk.core.hadNewTime = (changed & Changed.Time) !== 0;
  return changed;
}

function readReturns(stream: Stream, core: Core, changed: u32): void {
  let count = u32(load<u8>(core.last, RETURNS)) >> 4;
  let own = u32(load<u8>(core.last, RETURNS)) & 15;
  if (changed & Changed.ReturnCount) count = readSymbol(stream, core.returnCounts, count, 16);
  const step = changed & Changed.OtherReturn;
  if (step !== Changed.OtherReturn) own += u32(step === Changed.NextReturn) - u32(step === Changed.EarlierReturn);
  else if (core.hadNewTime) own = readSymbol(stream, core.returnNumbers, own, 16);
  else own += 2 + readSymbol(stream, core.returnSteps, 0, 13);
  store<u8>(core.last, (count << 4) | (own & 15), RETURNS);
}

/** The channel's two bits, which lie among the flags, are not coded with them and not kept up. */
function readFlags(stream: Stream, core: Core): void {
  const last = u32(load<u8>(core.last, FLAGS));
  const flags = readSymbol(stream, core.flags, (last & 15) | ((last >> 6) << 4), 64);
  store<u8>(core.last, (flags & 15) | ((flags >> 4) << 6), FLAGS);
}

function readCore(chunk: Layered, changed: u32): void {
  const core = chunk.core;
  const record = core.last;
  const newTime = u32(core.hadNewTime);
  readReturns(streamOf(chunk, LAZ_PLAN), core, changed);
  const returns = i32(load<u8>(record, RETURNS));
  const count = returns >> 4;
  const own = returns & 15;
  const firstAndLast = 2 * u32(own === 1) + u32(own >= count);
  const kind = 2 * u32(load<u8>(KINDS + returns)) + newTime;
  readPlan(streamOf(chunk, LAZ_PLAN), core.position, record, kind, count === 1);
  if (isOpen(chunk, LAZ_HEIGHT)) {
    const toCome = min<u32>(abs(count - own), MOST_TO_COME);
    readHeight(streamOf(chunk, LAZ_HEIGHT), core.position, record, toCome, count === 1);
  }
  if (isOpen(chunk, LAZ_CLASS)) {
    const context = 2 * (u32(load<u8>(record, CLASS)) & 31) + u32(firstAndLast === 3);
    store<u8>(record, readSymbol(streamOf(chunk, LAZ_CLASS), core.classes, context, 256), CLASS);
  }
  if (isOpen(chunk, LAZ_FLAGS)) readFlags(streamOf(chunk, LAZ_FLAGS), core);
  if (isOpen(chunk, LAZ_INTENSITY)) {
    const last = core.lastIntensities + 2 * (2 * firstAndLast + newTime);
    const difference = readDifference(streamOf(chunk, LAZ_INTENSITY), core.intensities, firstAndLast);
    store<u16>(last, i32(load<u16>(last)) + difference);
    store<u16>(record, load<u16>(last), INTENSITY);
  }
  if (core.hadNewTime && isOpen(chunk, LAZ_TIME))
    store<i64>(record, readTime(streamOf(chunk, LAZ_TIME), core.time), TIME);
}

/**
 * Returns the record that has the new values. Version 3 of the format has two quirks here, which version 4 mends.
 * The channel counts as 0 unless it has just changed, and a channel that is not new goes on from the values of the one before.
 */
function readTail(chunk: Layered, changed: u32): usize {
  const isMended = chunk.version > 3;
  const channel = isMended || (changed & Changed.Channel) !== 0 ? chunk.core.channel : 0;
  const isNew = intAt(chunk.tails, channel) === 0;
  const tail = isNew ? newTail(chunk, channel, chunk.tail.last) : load<Tail>(chunk.tails + 4 * channel);
  const record = isNew || isMended ? tail.last : chunk.tail.last;
  chunk.tail = tail;
  if (isOpen(chunk, LAZ_COLOUR)) readColour(streamOf(chunk, LAZ_COLOUR), tail.colour, record + CORE_BYTES);
  for (let byte: u32 = 0; byte < chunk.size - chunk.extraAt; byte++) {
    if (!isOpen(chunk, LAZ_EXTRA_BYTES + byte)) continue;
    const address = record + chunk.extraAt + byte;
    const change = readSymbol(streamOf(chunk, LAZ_EXTRA_BYTES + byte), tail.extraBytes, byte, 256);
    store<u8>(address, u32(load<u8>(address)) + change);
  }
  return record;
}

export function readLayered(chunk: Layered, into: usize): void {
  const changed = readChanges(chunk);
  readCore(chunk, changed);
  copyRecord(into, chunk.core.last, CORE_BYTES);
  copyRecord(into + CORE_BYTES, readTail(chunk, changed) + CORE_BYTES, chunk.size - CORE_BYTES);
}
