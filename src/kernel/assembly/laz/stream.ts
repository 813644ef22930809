// Reads symbols, bits and integers from one stream of LAZ's arithmetic code.

import { takeScratch } from '../arena';
import {
  BitModel,
  CHANCE_BITS,
  countBit,
  countSymbol,
  modelAt,
  newBitModel,
  newModels,
  SYMBOL_BITS,
  startOf,
  symbolAt,
} from './models';

/** Its bytes lie in reverse, so that one little-endian load gives the next few in order, and refilling needs no branch. */
@unmanaged
export class Stream {
  value: u32;
  range: u32;
  start: usize;
  /** Negative once it has needed bytes that are not there. */
  bytesLeft: i32;
}

/** Reverses the bytes where they lie. */
export function openStream(start: usize, length: i32): Stream {
  for (let low = start, high = start + length - 1; low < high; low++, high--) {
    const byte = load<u8>(low);
    store<u8>(low, load<u8>(high));
    store<u8>(high, byte);
  }
  const stream = changetype<Stream>(takeScratch(offsetof<Stream>()));
  stream.start = start;
  stream.value = load<u32>(start + length - 4);
  stream.range = u32.MAX_VALUE;
  stream.bytesLeft = length - 4;
  return stream;
}

/** Keeps that part of the range, and shifts in bytes until the range has 25 bits or more. */
function narrow(stream: Stream, start: u32, end: u32): void {
  const range = end - start;
  const shift = clz(range) & 24;
  const ahead = load<u32>(stream.start + max(stream.bytesLeft, 0) - 4);
  stream.value = u32((((u64(stream.value - start) << 32) | u64(ahead)) << u64(shift)) >> 32);
  stream.range = range << shift;
  stream.bytesLeft -= shift >> 3;
}

/** By the model of that context, which has that many symbols. */
export function readSymbol(stream: Stream, models: usize, context: u32, symbols: u32): u32 {
  const model = modelAt(models, context, symbols);
  const step = stream.range >> SYMBOL_BITS;
  const symbol = symbolAt(model, min<u32>(stream.value / step, (1 << SYMBOL_BITS) - 1));
  const end = select(stream.range, startOf(model, symbol + 1) * step, symbol + 1 === symbols);
  narrow(stream, startOf(model, symbol) * step, end);
  countSymbol(model, symbol);
  return symbol;
}

function readBit(stream: Stream, model: BitModel): u32 {
  const split = model.chance * (stream.range >> CHANCE_BITS);
  const isOne = stream.value >= split;
  narrow(stream, select<u32>(split, 0, isOne), select(stream.range, split, isOne));
  countBit(model, u32(isOne));
  return u32(isOne);
}

const MOST_BITS_AT_ONCE: u32 = 19;

function readFewBits(stream: Stream, count: u32): u32 {
  const step = stream.range >> count;
  const bits = stream.value / step;
  narrow(stream, bits * step, (bits + 1) * step);
  return bits;
}

/** Bits that have no model. */
export function readBits(stream: Stream, count: u32): u32 {
  if (count <= MOST_BITS_AT_ONCE) return readFewBits(stream, count);
  const low = readFewBits(stream, 16);
  return low | (readFewBits(stream, count - 16) << 16);
}

/** The models of an integer that is coded as its difference from a prediction: first its width, then its bits. */
@unmanaged
export class Integers {
  bits: u32;
  widths: usize;
  highBits: usize;
  zeroOrOne: BitModel;
  /** Of the last difference. It is the context of other fields. */
  lastWidth: u32;
}

/** Of a difference's bits, this many of the highest have a model. */
const MODELLED_BITS: u32 = 8;

export function newIntegers(bits: u32, contexts: u32): Integers {
  const integers = changetype<Integers>(takeScratch(offsetof<Integers>()));
  integers.bits = bits;
  integers.widths = newModels(contexts);
  integers.highBits = newModels(bits + 1);
  integers.zeroOrOne = newBitModel();
  return integers;
}

export function readDifference(stream: Stream, integers: Integers, context: u32): i32 {
  const width = readSymbol(stream, integers.widths, context, integers.bits + 1);
  integers.lastWidth = width;
  if (width === 0) return readBit(stream, integers.zeroOrOne);
  if (width === 32) return i32.MIN_VALUE;
  let code = readSymbol(stream, integers.highBits, width, 1 << min(width, MODELLED_BITS));
  if (width > MODELLED_BITS) code = (code << (width - MODELLED_BITS)) | readBits(stream, width - MODELLED_BITS);
  return select(code + 1, code - ((1 << width) - 1), code >> (width - 1) !== 0);
}
