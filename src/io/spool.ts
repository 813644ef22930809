import { closeSync, ftruncateSync, openSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { release } from '../core/release.js';
import { readFully, writeFully } from './file-io.js';
import { scratchError, type TempFolder } from './temp-folder.js';

/** Large enough that few are open at once, and small beside the disk. */
const VOLUME_BYTES = 2 ** 29;

interface Volume {
  path: string;
  file: number;
  size: number;
  unread: number;
}

interface Stretch {
  volume: Volume;
  position: number;
  length: number;
}

/** Holds byte arrays that are each read back once. It is a series of files, and each goes when all of it has been read. */
export class ScratchFile {
  readonly #temp: TempFolder;
  readonly #name: string;
  readonly #volumeBytes: number;
  readonly #volumes = new Set<Volume>();
  #newest: Volume | undefined;
  #made = 0;

  constructor(temp: TempFolder, name: string, volumeBytes: number = VOLUME_BYTES) {
    [this.#temp, this.#name, this.#volumeBytes] = [temp, name, volumeBytes];
  }

  #volumeWithRoom(): Volume {
    if (this.#newest && this.#newest.size < this.#volumeBytes) return this.#newest;
    const path = join(this.#temp.path, `${this.#made++}-${this.#name}`);
    this.#newest = { path, file: openSync(path, 'w+'), size: 0, unread: 0 };
    this.#volumes.add(this.#newest);
    return this.#newest;
  }

  put(bytes: Uint8Array): Stretch {
    try {
      const volume = this.#volumeWithRoom();
      writeFully(volume.file, bytes, volume.size);
      volume.size += bytes.length;
      volume.unread++;
      return { volume, position: volume.size - bytes.length, length: bytes.length };
    } catch (error) {
      throw scratchError(error, this.#temp.parent);
    }
  }

  take({ volume, position, length }: Stretch): Uint8Array {
    const bytes = Buffer.allocUnsafeSlow(length);
    if (!this.#volumes.has(volume) || readFully(volume.file, bytes, position) < length)
      throw new Error(`Scratch data in ${this.#temp.path} was cut short by another program.`);
    if (--volume.unread === 0) this.#empty(volume);
    return bytes;
  }

  #empty(volume: Volume): void {
    if (volume === this.#newest) {
      ftruncateSync(volume.file);
      volume.size = 0;
      return;
    }
    this.#volumes.delete(volume);
    closeSync(volume.file);
    rmSync(volume.path, { force: true });
  }

  close(): void {
    for (const { file } of this.#volumes) closeSync(file);
    this.#volumes.clear();
    this.#newest = undefined;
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
