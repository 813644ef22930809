import { closeSync, ftruncateSync, openSync } from 'node:fs';
import { join } from 'node:path';
import { readFully, writeFully } from './file-io.js';
import { release } from './release.js';
import { scratchError, type TempFolder } from './temp-folder.js';

type Entry = Uint8Array | { position: number; length: number };

/** A first-in, first-out queue of byte arrays that overflows to disk. It takes ownership of them. */
export class Spool {
  /** How much is queued. */
  bytes = 0;
  readonly #temp: TempFolder;
  readonly #name: string;
  readonly #room: { bytes: number };
  #entries: Entry[] = [];
  #next = 0;
  #file: number | undefined;
  #fileSize = 0;

  /** `room` is the memory that is left, which spools may share. */
  constructor(temp: TempFolder, name: string, room: { bytes: number }) {
    this.#temp = temp;
    this.#name = name;
    this.#room = room;
  }

  push(bytes: Uint8Array): void {
    this.bytes += bytes.length;
    if (bytes.buffer.byteLength <= this.#room.bytes) {
      this.#room.bytes -= bytes.buffer.byteLength;
      this.#entries.push(bytes);
      return;
    }
    try {
      this.#file ??= openSync(join(this.#temp.path, this.#name), 'w+');
      writeFully(this.#file, bytes, this.#fileSize);
    } catch (error) {
      throw scratchError(error, this.#temp.parent);
    }
    this.#entries.push({ position: this.#fileSize, length: bytes.length });
    this.#fileSize += bytes.length;
    release(bytes);
  }

  shift(): Uint8Array | undefined {
    const entry = this.#entries.at(this.#next);
    if (!entry) return undefined;
    const bytes = entry instanceof Uint8Array ? entry : Buffer.allocUnsafeSlow(entry.length);
    if (entry instanceof Uint8Array) this.#room.bytes += entry.buffer.byteLength;
    else if (readFully(this.#file as number, bytes, entry.position) < entry.length) {
      throw new Error(`Scratch data in ${this.#temp.path} was cut short by another program.`);
    }
    this.bytes -= bytes.length;
    if (++this.#next === this.#entries.length) this.#reset();
    return bytes;
  }

  #reset(): void {
    this.#entries = [];
    this.#next = 0;
    if (this.#fileSize > 0) ftruncateSync(this.#file as number);
    this.#fileSize = 0;
  }

  close(): void {
    if (this.#file !== undefined) closeSync(this.#file);
    this.#file = undefined;
  }
}
