// Red, green and blue, byte by byte. Green is predicted by the change in red, and blue by the change in both.

import { newModels } from './models';
import { readSymbol, Stream } from './stream';

/** The model of which bytes change follows those of the six bytes. Its last bit is clear for a grey. */
const CHANGES: u32 = 6;

export function newColourModels(): usize {
  return newModels(CHANGES + 1);
}

/** Returns by how much the byte changed. */
function readByte(stream: Stream, models: usize, colour: usize, byte: u32, changes: u32, expected: i32): i32 {
  if (((changes >> byte) & 1) === 0) return 0;
  const before = i32(load<u8>(colour + byte));
  const now = (min(max(before + expected, 0), 255) + i32(readSymbol(stream, models, byte, 256))) & 255;
  store<u8>(colour + byte, now);
  return now - before;
}

/** Replaces the last colour, three uint16 at that address, by the next. */
export function readColour(stream: Stream, models: usize, colour: usize): void {
  const changes = readSymbol(stream, models, CHANGES, 2 << CHANGES);
  const lowRed = readByte(stream, models, colour, 0, changes, 0);
  const highRed = readByte(stream, models, colour, 1, changes, 0);
  if (changes >> CHANGES === 0) {
    store<u32>(colour, u32(load<u16>(colour)) * 0x10001, 2);
    return;
  }
  for (let half: u32 = 0; half < 2; half++) {
    const red = half === 0 ? lowRed : highRed;
    const green = readByte(stream, models, colour, 2 + half, changes, red);
    readByte(stream, models, colour, 4 + half, changes, (red + green) / 2);
  }
}
