import { closeSync, ftruncateSync, openSync } from 'node:fs';
import { join } from 'node:path';
import { release } from '../core/release.js';
import { readFully, writeFully } from './file-io.js';
import { scratchError, type TempFolder } from './temp-folder.js';

interface Stretch {
  position: number;
  length: number;
}

/** Holds byte arrays that are each read back once. It is made on first use, and shrinks whenever all are read. */
export class ScratchFile {
  readonly #temp: TempFolder;
  readonly #name: string;
  #file: number | undefined;
  #size = 0;
  #unread = 0;

  constructor(temp: TempFolder, name: string) {
    this.#temp = temp;
    this.#name = name;
  }

  put(bytes: Uint8Array): Stretch {
    try {
      this.#file ??= openSync(join(this.#temp.path, this.#name), 'w+');
      writeFully(this.#file, bytes, this.#size);
    } catch (error) {
      throw scratchError(error, this.#temp.parent);
    }
    this.#size += bytes.length;
    this.#unread++;
    return { position: this.#size - bytes.length, length: bytes.length };
  }

  take({ position, length }: Stretch): Uint8Array {
    const bytes = Buffer.allocUnsafeSlow(length);
    if (readFully(this.#file as number, bytes, position) < length)
      throw new Error(`Scratch data in ${this.#temp.path} was cut short by another program.`);
    if (--this.#unread === 0) {
      ftruncateSync(this.#file as number);
      this.#size = 0;
    }
    return bytes;
  }

  close(): void {
    if (this.#file !== undefined) closeSync(this.#file);
    this.#file = undefined;
  }
}

/** A first-in, first-out queue of byte arrays that overflows to disk. It takes ownership of them. */
export class Spool {
  /** How much is queued. */
  bytes = 0;
  readonly #file: ScratchFile;
  readonly #room: { bytes: number };
  #entries: (Uint8Array | Stretch | undefined)[] = [];
  #next = 0;

  /** Spools may share a file, and the memory that is left. */
  constructor(file: ScratchFile, room: { bytes: number }) {
    this.#file = file;
    this.#room = room;
  }

  push(bytes: Uint8Array): void {
    this.bytes += bytes.length;
    if (bytes.buffer.byteLength <= this.#room.bytes) {
      this.#room.bytes -= bytes.buffer.byteLength;
      this.#entries.push(bytes);
      return;
    }
    this.#entries.push(this.#file.put(bytes));
    release(bytes);
  }

  shift(): Uint8Array | undefined {
    const entry = this.#entries.at(this.#next);
    if (!entry) return undefined;
    this.#entries[this.#next++] = undefined;
    if (this.#next === this.#entries.length) [this.#entries, this.#next] = [[], 0];
    if (entry instanceof Uint8Array) this.#room.bytes += entry.buffer.byteLength;
    this.bytes -= entry.length;
    return entry instanceof Uint8Array ? entry : this.#file.take(entry);
  }

  close(): void {
    this.#file.close();
  }
}
