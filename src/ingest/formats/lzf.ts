// LZF, as PCD uses it, decompressed a piece at a time.

import { brokenFileError, inputError } from '../../core/errors.js';
import type { ByteStream } from '../../io/byte-stream.js';

/** A match reaches at most this far back, and is at most this long. */
const WINDOW = 8192;
const LONGEST_MATCH = 264;
const LONGEST_CODE = 33;
const PIECE = 1 << 18;

/** Decodes whole codes until either side runs short. Returns where it got to in both, or undefined at a bad match. */
function decodeSome(
  codes: Uint8Array,
  end: number,
  out: Uint8Array,
  start: number,
): [read: number, written: number] | undefined {
  let from = 0;
  let to = start;
  while (from < end && to + LONGEST_MATCH <= out.length) {
    const control = codes[from++];
    if (control < 32) {
      for (const stop = from + control + 1; from < stop; ) out[to++] = codes[from++];
      continue;
    }
    const length = (control >> 5) + (control >= 224 ? codes[from++] : 0) + 2;
    let source = to - ((control & 31) << 8) - codes[from++] - 1;
    if (!(source >= 0)) return undefined;
    for (const stop = to + length; to < stop; ) out[to++] = out[source++];
  }
  return [from, to];
}

/** Each piece is overwritten by the next. */
export async function* decompressLzf(
  input: ByteStream,
  packedBytes: number,
  unpackedBytes: number,
): AsyncGenerator<Uint8Array> {
  const out = new Uint8Array(WINDOW + PIECE);
  let kept = 0;
  let total = 0;
  for (let left = packedBytes; left > 0 && total <= unpackedBytes; ) {
    const codes = await input.peek(Math.min(left, PIECE));
    if (codes.length < Math.min(left, PIECE))
      throw brokenFileError(input.name, 'truncated: it ends inside its compressed data');
    const done = decodeSome(codes, codes.length === left ? left : codes.length - LONGEST_CODE, out, kept);
    if (!done || done[0] > codes.length) break;
    const [read, written] = done;
    left -= await input.skip(read);
    total += written - kept;
    yield out.subarray(kept, written);
    kept = Math.min(written, WINDOW);
    out.copyWithin(0, written - kept, written);
  }
  if (total !== unpackedBytes)
    throw inputError(input.name, 'damaged: its compressed data does not unpack to the size that it declares.');
}
