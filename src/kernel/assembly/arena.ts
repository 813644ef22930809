// A tile's working memory: one region with a stack at each end.

/** Throws in the host, which then splits the tile. */
export declare function outOfRoom(): void;

const PAGE_BYTES: usize = 65536;

let start: usize = 0;
let end: usize = 0;
let low: usize = 0;
let high: usize = 0;
let markedLow: usize = 0;
let markedHigh: usize = 0;

export function resetArena(bytes: usize): void {
  start = (__heap_base + 63) & ~63;
  end = start + (bytes & ~63);
  const missingPages = i32(end / PAGE_BYTES) + 1 - memory.size();
  if (missingPages > 0 && memory.grow(missingPages) < 0) outOfRoom();
  low = start;
  high = end;
}

/** Memory that lasts until `releaseScratch`. */
export function takeScratch(bytes: usize): usize {
  const rounded = (bytes + 15) & ~15;
  if (rounded > high - low) outOfRoom();
  low += rounded;
  return low - rounded;
}

export function takeZeroedScratch(bytes: usize): usize {
  const address = takeScratch(bytes);
  memory.fill(address, 0, bytes);
  return address;
}

export function releaseScratch(): void {
  low = start;
}

/** Memory that lasts for the whole tile. */
export function takeLasting(bytes: usize): usize {
  const rounded = (bytes + 15) & ~15;
  if (rounded > high - low) outOfRoom();
  high -= rounded;
  return high;
}

export function markArena(): void {
  markedLow = low;
  markedHigh = high;
}

/** Frees all that was taken since `markArena`. */
export function rewindArena(): void {
  low = markedLow;
  high = markedHigh;
}

export function freeBytes(): usize {
  return high - low;
}
