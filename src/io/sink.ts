// Where a mesh's bytes go. A file appears whole, by rename, or not at all.

import { closeSync, createWriteStream, openSync, rmSync, type Stats, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import type { Writable } from 'node:stream';
import { explain, HermeshError } from '../core/errors.js';
import { release } from '../core/release.js';
import { renamePatiently, syncFile, syncFolder } from './durable.js';
import { writeAside } from './file-io.js';
import { addressOf, isS3 } from './location.js';
import { writeNamedPipe } from './named-pipe.js';
import { clearLeftovers, type Leftovers, ownMark } from './process-mark.js';
import { realPath } from './real-path.js';

/** A file's path, an `s3://` URL, or a stream, which is left open. */
export type Output = string | Writable;

export interface Sink {
  /** Takes ownership of the bytes. */
  write(bytes: Uint8Array): Promise<void>;
  /** Before the first write: about how many bytes will come. */
  expect?(bytes: number): void;
  /** Only a file can go back to fill in its header. */
  rewriteStart?(bytes: Uint8Array): Promise<void>;
  /** Says that no more will be written, so that many files need not stay open. */
  end?(): Promise<void>;
  commit(): Promise<void>;
  /** Removes what was not committed. */
  close(): void | Promise<void>;
}

const PARTIAL_FILES: Leftovers = {
  name: /^\.hermesh-(\d+\.\d+\.\d+)-\w+\.part$/,
  // A run may write nothing until its end, but none takes a week.
  lapseMs: 7 * 24 * 3_600_000,
  mayRemove: (stats) => !stats.isDirectory(),
};
/** Each folder is cleared once, because a split output opens thousands of files in one. */
const clearings = new Map<string, Promise<void>>();

/** Throws a system's error again, in words that name the output. */
type Rethrow = (error: unknown) => never;

function fileSink(path: string, rethrow: Rethrow): Sink {
  const folder = dirname(path);
  const partial = join(folder, `.hermesh-${ownMark()}-${Math.random().toString(36).slice(2)}.part`);
  if (!clearings.has(folder)) clearings.set(folder, clearLeftovers(folder, PARTIAL_FILES));
  let file: number | undefined = openSync(partial, 'wx');
  let size = 0;
  let writing: Promise<void> | undefined;
  function writeAt(position: number, bytes: Uint8Array): Promise<void> {
    writing = writeAside(file as number, bytes, position);
    size = Math.max(size, position + bytes.length);
    return writing.catch(rethrow);
  }
  function closeFile(): void {
    const open = file;
    file = undefined;
    if (open !== undefined) closeSync(open);
  }
  async function end(): Promise<void> {
    if (file === undefined) return;
    closeFile();
    await syncFile(partial);
  }

  return {
    write: (bytes) => writeAt(size, bytes).then(() => release(bytes)),
    rewriteStart: (bytes) => writeAt(0, bytes),
    end: () => end().catch(rethrow),
    async commit(): Promise<void> {
      await end().catch(rethrow);
      await renamePatiently(partial, path).catch(rethrow);
      await syncFolder(folder).catch(rethrow);
    },
    async close(): Promise<void> {
      // Another file could take over the descriptor while a write is on its way.
      if (writing) await writing.catch(() => {});
      closeFile();
      rmSync(partial, { force: true });
      await clearings.get(folder);
    },
  };
}

function s3Sink(url: string, rethrow: Rethrow, fail: (error: unknown) => void): Sink {
  const begun = import('./s3-upload.js').then(({ Upload }) => Upload.begin(url));
  begun.catch(rethrow).catch(fail);
  const attempt = (action: (upload: Awaited<typeof begun>) => void | Promise<void>): Promise<void> =>
    begun.then(action).catch(rethrow);
  return {
    expect: (bytes) => void attempt((upload) => upload.expect(bytes)).catch(() => {}),
    write: (bytes) => attempt((upload) => upload.write(bytes).then(() => release(bytes))),
    rewriteStart: (bytes) => attempt((upload) => upload.rewriteStart(bytes)),
    end: () => attempt((upload) => upload.end()),
    commit: () => attempt((upload) => upload.complete()),
    close: () => begun.then((upload) => upload.abandon()).catch(() => {}),
  };
}

function streamSink(stream: Writable, name: string, fail: (error: unknown) => void): Sink {
  const explained = (error: unknown): unknown => explain(error, 'output', `Cannot write to ${name}`);
  const onError = (error: Error): void => fail(explained(error));
  stream.on('error', onError);
  return {
    write(bytes: Uint8Array): Promise<void> {
      return new Promise((done, reject) => {
        stream.write(bytes, (error) => {
          if (error) return reject(explained(error));
          // Another stream may still hold the bytes, but the system has copied them.
          if (typeof (stream as { fd?: number }).fd === 'number') release(bytes);
          done();
        });
      });
    },
    commit: async () => void stream.off('error', onError),
    // After a failure the listener stays: the stream's own error event may be yet to come.
    close(): void {},
  };
}

/** A device or a named pipe must be written to, not replaced. */
function deviceSink(path: string, stats: Stats, rethrow: Rethrow, fail: (error: unknown) => void): Sink {
  const closing = new AbortController();
  const opened = stats.isFIFO() ? writeNamedPipe(path, closing.signal) : Promise.resolve(createWriteStream(path));
  const sink = opened.then((stream) => streamSink(stream, path, fail));
  sink.catch(rethrow).catch(fail);
  return {
    write: async (bytes) => (await sink).write(bytes),
    commit: () => opened.then((stream) => new Promise((done) => stream.end(done))),
    close(): void {
      closing.abort();
      opened.then((stream) => stream.destroy()).catch(() => {});
    },
  };
}

/** `fail` hears of a stream that breaks between writes. */
export function openSink(output: Output, fail: (error: unknown) => void): Sink {
  if (typeof output !== 'string')
    return streamSink(output, (output as { fd?: number }).fd === 1 ? 'stdout' : 'the output stream', fail);
  function rethrow(error: unknown): never {
    throw explain(error, 'output', `Cannot write ${output}`);
  }
  try {
    const stats = isS3(output) ? undefined : statSync(output, { throwIfNoEntry: false });
    if (isS3(output) ? !/[^/]$/.test(addressOf(output).Key) : stats?.isDirectory() || /[\\/]$/.test(output))
      throw new HermeshError('output', `Cannot write ${output}: it is a folder. Name a file, such as mesh.ply.`);
    if (isS3(output)) return s3Sink(output, rethrow, fail);
    if (!stats) return fileSink(resolve(output), rethrow);
    return stats.isFile() ? fileSink(realPath(output), rethrow) : deviceSink(output, stats, rethrow, fail);
  } catch (error) {
    rethrow(error);
  }
}
