// Loads the line counter, whose source is in kernel/assembly/text.

import { readFileSync } from 'node:fs';
import { LF } from './quoted.js';

/** Each is described where it is defined. */
interface Counter {
  memory: WebAssembly.Memory;
  textAddress(): number;
  countPlainLines(length: number, most: number): number;
  scannedBytes(): number;
}

let counter: Counter | undefined;

/** Some of the text's first lines, at most `most`, none of which is blank or a comment. It need not find all such. */
export function plainLines(text: Buffer, most: number): { length: number; rows: number } {
  counter ??= new WebAssembly.Instance(new WebAssembly.Module(readFileSync(new URL('./text.wasm', import.meta.url))))
    .exports as unknown as Counter;
  new Uint8Array(counter.memory.buffer).set(text, counter.textAddress());
  const rows = counter.countPlainLines(text.length, most);
  return { rows, length: text.subarray(0, counter.scannedBytes()).lastIndexOf(LF) + 1 };
}
