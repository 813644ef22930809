import { closeSync, fstatSync, openSync } from 'node:fs';
import { explain, inputError } from '../core/errors.js';
import { release } from '../core/release.js';
import { versionOf } from './disk.js';
import { readAside, readFully } from './file-io.js';
import { readRange } from './locate.js';
import { isS3 } from './location.js';
import type { FileRange } from './storage.js';

export type Bytes = Uint8Array | FileRange;

interface Origin {
  /** Reads from `position`, which never goes back in a pipe. Short only at the end. */
  read(into: Uint8Array, position: number): Promise<number> | number;
  close(): void;
}

const LEAST_READ = 1 << 16;
/** A read of this size is worth handing to the system's threads. */
const LARGE_READ = 1 << 18;
const MOST_READ_AHEAD = 4 << 20;
const SHRANK = 'it shrank while being read.';

/** Each request costs a round trip, so they grow for as long as the reading goes straight on. */
function remoteOrigin(file: FileRange): Origin {
  const { path: url, length: size } = file;
  let start = 0;
  let held: Buffer = Buffer.alloc(0);
  async function read(into: Uint8Array, position: number): Promise<number> {
    const end = Math.min(size, position + into.length);
    let at = position;
    while (at < end) {
      if (at < start || at >= start + held.length) {
        const ahead = at === start + held.length ? Math.min(MOST_READ_AHEAD, 2 * held.length) : 0;
        release(held);
        held = await loadBytes(url, {
          ...file,
          position: file.position + at,
          length: Math.min(size - at, Math.max(end - at, ahead)),
        });
        start = at;
      }
      at += held.copy(into, at - position, at - start, Math.min(held.length, end - start));
    }
    return at - position;
  }
  return { read, close: () => release(held) };
}

/** An input read from front to back, with look-ahead. A file and a pipe look alike through it. */
export class ByteStream {
  readonly name: string;
  /** Set for a plain file or a stretch of one. Positions count from the start of that. */
  readonly file: FileRange | undefined;
  position = 0;
  readonly #origin: Origin;
  #window: Buffer = Buffer.alloc(0);
  #ahead: Buffer = this.#window;

  private constructor(name: string, origin: Origin, file?: ByteStream['file']) {
    this.name = name;
    this.#origin = origin;
    this.file = file;
  }

  /** By default the whole file, as it is now. */
  static ofFile(name: string, path: string, range?: FileRange): ByteStream {
    const file = openSync(path, 'r');
    const own = range ?? { path, position: 0, length: fstatSync(file).size, version: versionOf(file) };
    const read: Origin['read'] = (into, position) => {
      const wanted = into.subarray(0, Math.max(0, own.length - position));
      return (wanted.length < LARGE_READ ? readFully : readAside)(file, wanted, own.position + position);
    };
    return new ByteStream(name, { read, close: () => closeSync(file) }, own);
  }

  static ofRange(name: string, range: FileRange): ByteStream {
    return isS3(range.path)
      ? new ByteStream(name, remoteOrigin(range), range)
      : ByteStream.ofFile(name, range.path, range);
  }

  static ofChunks(name: string, chunks: AsyncIterable<Uint8Array | string>): ByteStream {
    const iterator = chunks[Symbol.asyncIterator]();
    let rest: Uint8Array = new Uint8Array(0);
    async function read(into: Uint8Array): Promise<number> {
      let done = 0;
      while (done < into.length) {
        if (rest.length === 0) {
          const next = await iterator.next();
          if (next.done) break;
          rest = typeof next.value === 'string' ? Buffer.from(next.value) : next.value;
        }
        const part = rest.subarray(0, into.length - done);
        into.set(part, done);
        rest = rest.subarray(part.length);
        done += part.length;
      }
      return done;
    }
    return new ByteStream(name, { read, close: () => void iterator.return?.().catch(() => {}) });
  }

  async #read(into: Uint8Array, position: number): Promise<number> {
    try {
      return await this.#origin.read(into, position);
    } catch (error) {
      throw explain(error, 'input', this.name);
    }
  }

  /** The next `length` bytes, fewer at the end, without moving on. Valid until the next call. */
  async peek(length: number): Promise<Buffer> {
    const have = this.#ahead.length;
    if (have < length) {
      const wanted = Math.max(length, LEAST_READ);
      if (this.#window.length < wanted) this.#window = Buffer.allocUnsafeSlow(wanted);
      this.#ahead.copy(this.#window);
      const read = await this.#read(this.#window.subarray(have, wanted), this.position + have);
      this.#ahead = this.#window.subarray(0, have + read);
    }
    return this.#ahead.subarray(0, length);
  }

  /** The next `length` bytes, fewer at the end, in a buffer of the caller's own. */
  async take(length: number): Promise<Buffer> {
    const bytes = Buffer.allocUnsafeSlow(length);
    let done = this.#ahead.copy(bytes);
    this.#ahead = this.#ahead.subarray(done);
    if (done < length) done += await this.#read(bytes.subarray(done), this.position + done);
    this.position += done;
    return bytes.subarray(0, done);
  }

  /** Of a file: bytes that it must have, from anywhere, without moving on. */
  async takeAt(position: number, length: number): Promise<Buffer> {
    const bytes = Buffer.allocUnsafe(length);
    if ((await this.#read(bytes, position)) < length) throw inputError(this.name, SHRANK);
    return bytes;
  }

  /** As `take`, but a plain file's bytes are left for a worker to read. */
  async slice(length: number): Promise<Bytes> {
    if (!this.file) return this.take(length);
    const position = this.file.position + this.position;
    return { ...this.file, position, length: await this.skip(length) };
  }

  /** Returns how many bytes there were to skip. */
  async skip(length: number): Promise<number> {
    const start = this.position;
    const end = Math.min(start + length, Math.max(start, this.file?.length ?? Infinity));
    while (this.position < end) {
      if (this.#ahead.length === 0 && this.file) {
        this.position = end;
      } else {
        if (this.#ahead.length === 0 && (await this.peek(1)).length === 0) break;
        const step = Math.min(this.#ahead.length, end - this.position);
        this.#ahead = this.#ahead.subarray(step);
        this.position += step;
      }
    }
    return this.position - start;
  }

  async *chunks(): AsyncGenerator<Buffer> {
    for (let chunk = await this.take(LEAST_READ); chunk.length > 0; chunk = await this.take(LEAST_READ)) yield chunk;
  }

  close(): void {
    this.#origin.close();
  }
}

export async function loadBytes(name: string, bytes: Bytes): Promise<Buffer> {
  if (bytes instanceof Uint8Array) return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const loaded = Buffer.allocUnsafeSlow(bytes.length);
  try {
    if ((await readRange(bytes.path, bytes.position, loaded, bytes)) < bytes.length) throw inputError(name, SHRANK);
    return loaded;
  } catch (error) {
    throw explain(error, 'input', name);
  }
}
