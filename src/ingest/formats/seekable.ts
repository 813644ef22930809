// Formats that keep their index at the end need to move about in their input. A pipe is put by for them first.

import { closeSync, openSync } from 'node:fs';
import { Readable } from 'node:stream';
import { release } from '../../core/release.js';
import { ByteStream, type Bytes, loadBytes } from '../../io/byte-stream.js';
import { writeFully } from '../../io/file-io.js';
import { isS3 } from '../../io/location.js';
import { scratchError } from '../../io/temp-folder.js';

const MOST_IN_MEMORY = 8 << 20;

export class Seekable {
  readonly name: string;
  readonly size: number;
  readonly #home: Buffer | string;

  /** `home` is the bytes, or the path of a file. */
  constructor(name: string, home: Buffer | string, size: number) {
    this.name = name;
    this.#home = home;
    this.size = size;
  }

  /** For a packet. Short at the end of the input. */
  slice(position: number, length: number): Bytes {
    const available = Math.max(0, Math.min(length, this.size - position));
    if (typeof this.#home === 'string') return { path: this.#home, position, length: available };
    return new Uint8Array(this.#home.subarray(position, position + available));
  }

  read(position: number, length: number): Promise<Buffer> {
    return loadBytes(this.name, this.slice(position, length));
  }

  /** Reads it all, from the front. The caller closes the stream. */
  stream(): ByteStream {
    if (typeof this.#home !== 'string') return ByteStream.ofChunks(this.name, Readable.from([this.#home]));
    return isS3(this.#home) ? ByteStream.ofObject(this.#home, this.size) : ByteStream.ofFile(this.name, this.#home);
  }
}

/** Takes the rest of the input. A plain file is used in place, from its first byte. */
export async function makeSeekable(input: ByteStream, scratchPath: () => string): Promise<Seekable> {
  if (input.file) return new Seekable(input.name, input.file.path, input.file.size);
  let bytes = await input.take(MOST_IN_MEMORY);
  if (bytes.length < MOST_IN_MEMORY) return new Seekable(input.name, bytes, bytes.length);
  const path = scratchPath();
  let file: number | undefined;
  let size = 0;
  try {
    file = openSync(path, 'w');
    for (; bytes.length > 0; bytes = await input.take(MOST_IN_MEMORY)) {
      writeFully(file, bytes, size);
      size += bytes.length;
      release(bytes);
    }
  } catch (error) {
    throw scratchError(error, path);
  } finally {
    if (file !== undefined) closeSync(file);
  }
  return new Seekable(input.name, path, size);
}
