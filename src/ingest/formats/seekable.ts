// Formats that keep their index at the end need to move about in their input. A pipe is saved to scratch disk for them first.

import { appendFile } from 'node:fs/promises';
import { Readable } from 'node:stream';
import { release } from '../../core/release.js';
import { ByteStream, type Bytes, loadBytes } from '../../io/byte-stream.js';
import type { FileRange } from '../../io/storage.js';
import { scratchError } from '../../io/temp-folder.js';

const MOST_IN_MEMORY = 8 << 20;

export class Seekable {
  readonly name: string;
  readonly size: number;
  readonly #home: Buffer | FileRange;
  #open: ByteStream | undefined;

  constructor(name: string, home: Buffer | FileRange) {
    [this.name, this.#home, this.size] = [name, home, home.length];
  }

  /** The bytes for a packet, fewer at the end of the input. A file's are left for a worker to read. */
  slice(position: number, length: number): Bytes {
    const available = Math.max(0, Math.min(length, this.size - position));
    if ('path' in this.#home) return { ...this.#home, position: this.#home.position + position, length: available };
    return new Uint8Array(this.#home.subarray(position, position + available));
  }

  read(position: number, length: number): Promise<Buffer> {
    return this.#open?.takeAt(position, length) ?? loadBytes(this.name, this.slice(position, length));
  }

  /** Runs a reader that makes many small reads, each of which would otherwise open the file. */
  async *keptOpen<Item>(reader: AsyncIterable<Item>): AsyncGenerator<Item> {
    this.#open = 'path' in this.#home ? this.stream() : undefined;
    try {
      yield* reader;
    } finally {
      this.#open?.close();
      this.#open = undefined;
    }
  }

  /** From `start` up to `end`, as an input of its own. */
  part(start: number, end: number = this.size): Seekable {
    const home = this.#home;
    return new Seekable(
      this.name,
      'path' in home ? (this.slice(start, end - start) as FileRange) : home.subarray(start, end),
    );
  }

  /** Reads it all, from the front. The caller closes the stream. */
  stream(): ByteStream {
    return 'path' in this.#home
      ? ByteStream.ofRange(this.name, this.#home)
      : ByteStream.ofChunks(this.name, Readable.from([this.#home]));
  }
}

/** Takes the rest of the input. A plain file is used in place. */
export async function makeSeekable(input: ByteStream, scratchPath: () => string): Promise<Seekable> {
  if (input.file) return new Seekable(input.name, (await input.slice(Infinity)) as FileRange);
  let bytes = await input.take(MOST_IN_MEMORY);
  if (bytes.length < MOST_IN_MEMORY) return new Seekable(input.name, bytes);
  const path = scratchPath();
  let size = 0;
  for (; bytes.length > 0; bytes = await input.take(MOST_IN_MEMORY)) {
    await appendFile(path, bytes).catch((error: unknown) => Promise.reject(scratchError(error, path)));
    size += bytes.length;
    release(bytes);
  }
  return new Seekable(input.name, { path, position: 0, length: size });
}
