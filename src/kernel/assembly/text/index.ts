// Counts lines 16 bytes at a time. The main thread cuts all text into packets, so this limits how many cores are of use.

import { LONGEST_LINE } from '../../../core/kernel-constants';

const LF: i8 = 10;
/** Blank lines, indented ones and comments all start with a byte up to this, which is `#`. */
const LAST_ODD_START: i8 = 35;

/** A line feed stands before the text, so that its first line starts as the others do. */
const text = memory.data(16 + LONGEST_LINE, 16) + 16;
store<i8>(text - 1, LF);

let scanned: i32 = 0;

export function textAddress(): usize {
  return text;
}

/** Counts line feeds, and stops shortly before the text's end, before `most` are passed, or before a line with an odd start. */
export function countPlainLines(length: i32, most: i32): i32 {
  let count = 0;
  let at = 0;
  for (; at + 16 <= length; at += 16) {
    const bytes = v128.load(text + at);
    const starts = i8x16.eq(v128.load(text + at - 1), i8x16.splat(LF));
    const feeds = popcnt(i8x16.bitmask(i8x16.eq(bytes, i8x16.splat(LF))));
    if (count + feeds > most || v128.any_true(v128.and(starts, i8x16.le_u(bytes, i8x16.splat(LAST_ODD_START))))) break;
    count += feeds;
  }
  scanned = at;
  return count;
}

/** Where the last count stopped. */
export function scannedBytes(): i32 {
  return scanned;
}
