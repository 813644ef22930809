import { takeScratch } from '../arena';

/** It may write up to 15 bytes more. `memory.copy` calls out of WebAssembly, which takes longer than decoding a field. */
export function copyRecord(to: usize, from: usize, size: usize): void {
  for (let at: usize = 0; at < size; at += 16) v128.store(to + at, v128.load(from + at));
}

export function copyOf(record: usize, size: usize): usize {
  const copy = takeScratch(size);
  copyRecord(copy, record, size);
  return copy;
}
