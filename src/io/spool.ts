import { closeSync, openSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { release } from '../core/release.js';
import { readAside, writeAside } from './file-io.js';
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

/**
 * Holds byte arrays that are each read back once. It is a series of files, and each goes when all of it has been read.
 * Much of a large mesh passes through one, so the copying is left to the system's threads.
 */
export class ScratchFile {
  readonly #temp: TempFolder;
  readonly #name: string;
  readonly #volumeBytes: number;
  readonly #volumes = new Set<Volume>();
  #newest: Volume | undefined;
  #made = 0;
  #isClosed = false;
  #lastCall: Promise<unknown> = Promise.resolve();

  constructor(temp: TempFolder, name: string, volumeBytes: number = VOLUME_BYTES) {
    [this.#temp, this.#name, this.#volumeBytes] = [temp, name, volumeBytes];
  }

  #volumeWithRoom(): Volume {
    if (this.#isClosed) throw new Error('A scratch file was used after it was closed.');
    if (this.#newest && this.#newest.size < this.#volumeBytes) return this.#newest;
    const path = join(this.#temp.path, `${this.#made++}-${this.#name}`);
    this.#newest = { path, file: openSync(path, 'w+'), size: 0, unread: 0 };
    this.#volumes.add(this.#newest);
    return this.#newest;
  }

  /** Otherwise a file could be closed, and its descriptor taken over, while a write is on its way. */
  #inTurn<Result>(call: () => Promise<Result>): Promise<Result> {
    const result = this.#lastCall.then(call);
    this.#lastCall = result.catch(() => {});
    return result;
  }

  put(bytes: Uint8Array): Promise<Stretch> {
    return this.#inTurn(async () => {
      const volume = this.#volumeWithRoom();
      await writeAside(volume.file, bytes, volume.size);
      volume.size += bytes.length;
      volume.unread++;
      return { volume, position: volume.size - bytes.length, length: bytes.length };
    }).catch((error: unknown) => Promise.reject(scratchError(error, this.#temp.parent)));
  }

  take({ volume, position, length }: Stretch): Promise<Uint8Array> {
    return this.#inTurn(async () => {
      const bytes = Buffer.allocUnsafeSlow(length);
      if (!this.#volumes.has(volume) || (await readAside(volume.file, bytes, position)) < length)
        throw new Error(`Scratch data in ${this.#temp.path} was cut short by another program.`);
      if (--volume.unread === 0) await this.#remove(volume);
      return bytes;
    });
  }

  async #remove(volume: Volume): Promise<void> {
    if (volume === this.#newest) this.#newest = undefined;
    this.#volumes.delete(volume);
    closeSync(volume.file);
    await rm(volume.path, { force: true });
  }

  close(): Promise<void> {
    return this.#inTurn(async () => {
      this.#isClosed = true;
      for (const volume of this.#volumes) await this.#remove(volume);
    });
  }
}

/** A first-in, first-out queue of byte arrays that overflows to disk. It takes ownership of them, and one call at a time. */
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

  async push(bytes: Uint8Array): Promise<void> {
    this.bytes += bytes.length;
    if (bytes.buffer.byteLength <= this.#room.bytes) {
      this.#room.bytes -= bytes.buffer.byteLength;
      this.#entries.push(bytes);
      return;
    }
    this.#entries.push(await this.#file.put(bytes));
    release(bytes);
  }

  async shift(): Promise<Uint8Array | undefined> {
    const entry = this.#entries.at(this.#next);
    if (!entry) return undefined;
    this.#entries[this.#next++] = undefined;
    if (this.#next === this.#entries.length) [this.#entries, this.#next] = [[], 0];
    if (entry instanceof Uint8Array) this.#room.bytes += entry.buffer.byteLength;
    this.bytes -= entry.length;
    return entry instanceof Uint8Array ? entry : this.#file.take(entry);
  }

  close(): Promise<void> {
    return this.#file.close();
  }
}
