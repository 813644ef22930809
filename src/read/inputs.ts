// Turns the user's files, folders, globs and streams into a list of things to read.

import { createReadStream, readdirSync, realpathSync, type Stats, statSync } from 'node:fs';
import { join } from 'node:path';
import { addAbortSignal, Readable } from 'node:stream';
import { explain, HermeshError, inputError } from '../core/errors.js';
import { ByteStream } from './byte-stream.js';

/** A file, a folder, a glob, or a stream of a file's bytes. */
export type Input = string | AsyncIterable<Uint8Array | string>;

export interface Source {
  name: string;
  /** The file's real path. A stream has none. */
  path?: string;
  /** Unknown for a stream or a pipe. */
  size?: number;
  /** Found in a folder rather than asked for, so it may well be something other than points. */
  found: boolean;
  open(signal: AbortSignal): ByteStream;
}

function statOf(path: string): Stats | undefined {
  try {
    return statSync(path, { throwIfNoEntry: false });
  } catch (error) {
    throw explain(error, 'input', path);
  }
}

function streamSource(name: string, make: () => Exclude<Input, string>): Source {
  function open(signal: AbortSignal): ByteStream {
    const chunks = make();
    return ByteStream.ofChunks(name, chunks instanceof Readable ? addAbortSignal(signal, chunks) : chunks);
  }
  return { name, found: false, open };
}

function fileSource(name: string, stats: Stats, found: boolean): Source {
  if (!stats.isFile()) return streamSource(name, () => createReadStream(name));
  const path = realpathSync(name);
  return { name, path, size: stats.size, found, open: () => ByteStream.ofFile(name, path) };
}

/** Every file below a folder but the hidden ones. `seen` stops links from leading round in circles. */
function* filesIn(folder: string, seen: Set<string>): Generator<Source> {
  const real = realpathSync(folder);
  if (seen.has(real)) return;
  seen.add(real);
  for (const entry of readdirSync(folder).sort()) {
    if (entry.startsWith('.')) continue;
    const name = join(folder, entry);
    const stats = statOf(name);
    if (!stats) throw inputError(name, 'a link to a file that is not there.');
    if (stats.isDirectory()) yield* filesIn(name, seen);
    else if (stats.isFile()) yield fileSource(name, stats, true);
  }
}

async function sourcesAt(name: string): Promise<Source[]> {
  const stats = statOf(name);
  if (stats?.isDirectory()) {
    const files = [...filesIn(name, new Set())];
    if (files.length === 0) throw inputError(name, 'the folder holds no files.');
    return files;
  }
  if (stats) return [fileSource(name, stats, false)];
  if (!/[*?[{]/.test(name)) throw inputError(name, 'no such file or folder.');
  const { glob } = await import('tinyglobby');
  const pattern = process.platform === 'win32' ? name.replaceAll('\\', '/') : name;
  const matches = await glob(pattern, { onlyFiles: false, expandDirectories: false });
  if (matches.length === 0) throw inputError(name, 'no file matches this pattern.');
  return (await Promise.all(matches.sort().map(sourcesAt))).flat();
}

/** A file that is named twice is read once. */
export async function listSources(inputs: Input | Input[]): Promise<Source[]> {
  const sources = new Map<unknown, Source>();
  for (const input of [inputs].flat() as Input[]) {
    if (typeof input === 'string') {
      const found = await sourcesAt(input).catch((error: unknown) => {
        throw explain(error, 'input', input);
      });
      for (const source of found) {
        if (!source.found || !sources.has(source.path)) sources.set(source.path ?? source, source);
      }
    } else if (typeof input?.[Symbol.asyncIterator] === 'function') {
      const isStdin = (input as { fd?: number }).fd === 0;
      sources.set(
        input,
        streamSource(isStdin ? 'stdin' : 'the input stream', () => input),
      );
    } else {
      throw new HermeshError('usage', 'An input must be a path, a glob or a stream of bytes.');
    }
  }
  if (sources.size === 0) throw new HermeshError('usage', 'There is no input to read.');
  return [...sources.values()];
}
