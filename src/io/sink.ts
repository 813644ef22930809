// Where a mesh's bytes go. A file appears whole, by rename, or not at all.

import { closeSync, createWriteStream, existsSync, openSync, readdirSync, rmSync, type Stats, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import type { Writable } from 'node:stream';
import { explain, HermeshError } from '../core/errors.js';
import { release } from '../core/release.js';
import { renamePatiently, syncFile, syncFolder } from './durable.js';
import { writeAside, writeFully } from './file-io.js';
import { addressOf, isS3 } from './location.js';
import { writeNamedPipe } from './named-pipe.js';
import { isRunning, ownMark } from './process-mark.js';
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

const PARTIAL_NAME = /^\.hermesh-(\d+\.\d+\.\d+)-\w+\.part$/;
/** A run of another machine or boot cannot be asked, and may write nothing until its end. None takes a week. */
const LAPSE_MS = 7 * 24 * 3_600_000;
/** A split output opens thousands of files in one folder. */
const cleared = new Set<string>();

/** Removes the unfinished files of runs that were killed. */
function clearDeadParts(folder: string): void {
  if (cleared.size === cleared.add(folder).size) return;
  try {
    for (const name of readdirSync(folder)) {
      const [path, mark] = [join(folder, name), PARTIAL_NAME.exec(name)?.[1]];
      if (mark && !(isRunning(mark) ?? Date.now() - statSync(path).mtimeMs < LAPSE_MS)) rmSync(path);
    }
  } catch {
    // What cannot be removed is no fault of this run.
  }
}

function fileSink(name: string): Sink {
  const path = existsSync(name) ? realPath(name) : resolve(name);
  const partial = join(dirname(path), `.hermesh-${ownMark()}-${Math.random().toString(36).slice(2)}.part`);
  function rethrow(error: unknown): never {
    throw explain(error, 'output', `Cannot write ${name}`);
  }
  function attempt<Result>(action: () => Result): Result {
    try {
      return action();
    } catch (error) {
      return rethrow(error);
    }
  }
  clearDeadParts(dirname(path));
  let file: number | undefined = attempt(() => openSync(partial, 'wx'));
  let size = 0;
  let writing: Promise<void> | undefined;
  function closeFile(): void {
    const open = file;
    file = undefined;
    if (open !== undefined) closeSync(open);
  }
  async function end(): Promise<void> {
    if (file === undefined) return;
    attempt(closeFile);
    await syncFile(partial).catch(rethrow);
  }

  return {
    async write(bytes: Uint8Array): Promise<void> {
      writing = writeAside(file as number, bytes, size);
      size += bytes.length;
      await writing.catch(rethrow);
      release(bytes);
    },
    rewriteStart: async (bytes) => attempt(() => writeFully(file as number, bytes, 0)),
    end,
    async commit(): Promise<void> {
      await end();
      await renamePatiently(partial, path).catch(rethrow);
      await syncFolder(dirname(path)).catch(rethrow);
    },
    async close(): Promise<void> {
      // Another file could take over the descriptor while a write is on its way.
      if (writing) await writing.catch(() => {});
      closeFile();
      rmSync(partial, { force: true });
    },
  };
}

function s3Sink(url: string, fail: (error: unknown) => void): Sink {
  if (!/[^/]$/.test(addressOf(url).Key))
    throw new HermeshError('output', `Cannot write ${url}: it is a folder. Name a file, such as mesh.ply.`);
  const explained = (error: unknown): unknown => explain(error, 'output', `Cannot write ${url}`);
  const begun = import('./s3-upload.js').then(({ Upload }) => Upload.begin(url));
  begun.catch((error: unknown) => fail(explained(error)));
  const attempt = (action: (upload: Awaited<typeof begun>) => void | Promise<void>): Promise<void> =>
    begun.then(action).catch((error: unknown) => Promise.reject(explained(error)));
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

function statOfOutput(path: string): Stats | undefined {
  try {
    return statSync(path, { throwIfNoEntry: false });
  } catch (error) {
    throw explain(error, 'output', `Cannot write ${path}`);
  }
}

/** `fail` hears of a stream that breaks between writes. */
export function openSink(output: Output, fail: (error: unknown) => void): Sink {
  if (typeof output !== 'string')
    return streamSink(output, (output as { fd?: number }).fd === 1 ? 'stdout' : 'the output stream', fail);
  if (isS3(output)) return s3Sink(output, fail);
  const stats = statOfOutput(output);
  if (stats?.isDirectory() || /[\\/]$/.test(output))
    throw new HermeshError('output', `Cannot write ${output}: it is a folder. Name a file, such as mesh.ply.`);
  if (!stats || stats.isFile()) return fileSink(output);
  // A device or a named pipe must be written to, not replaced.
  const closing = new AbortController();
  const opened = stats.isFIFO() ? writeNamedPipe(output, closing.signal) : Promise.resolve(createWriteStream(output));
  const sink = opened.then((stream) => streamSink(stream, output, fail));
  sink.catch((error: unknown) => fail(explain(error, 'output', `Cannot write ${output}`)));
  return {
    write: async (bytes) => (await sink).write(bytes),
    commit: () => opened.then((stream) => new Promise((done) => stream.end(done))),
    close(): void {
      closing.abort();
      opened.then(
        (stream) => stream.destroy(),
        () => {},
      );
    },
  };
}
