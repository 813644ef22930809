// The entry points of the LAZ decoder. It is a module of its own, since the main thread needs it for the table of chunks.

import { Interleaved, readInterleaved } from './interleaved';
import { Layered, readLayered } from './layered';
import { Stream } from './stream';

export { resetArena, takeScratch } from '../arena';
export { newInterleaved } from './interleaved';
export { newLayered } from './layered';
export { newIntegers, openStream, readDifference } from './stream';

export function bytesLeft(stream: Stream): i32 {
  return stream.bytesLeft;
}

/** Writes the chunk's next records. */
export function decodeInterleaved(chunk: Interleaved, into: usize, count: u32): void {
  for (let point: u32 = 0; point < count; point++) readInterleaved(chunk, into + point * chunk.size);
}

export function decodeLayered(chunk: Layered, into: usize, count: u32): void {
  for (let point: u32 = 0; point < count; point++) readLayered(chunk, into + point * chunk.size);
}
