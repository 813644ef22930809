// Objects, prefixes and globs in S3, as files, folders and globs are on disk.

import picomatch from 'picomatch';
import { inputError } from '../core/errors.js';
import { ByteStream } from '../io/byte-stream.js';
import { addressOf, inside } from '../io/location.js';
import { objectAt, objectsFrom, type S3Object } from '../io/s3.js';
import type { ReadAccess } from '../io/storage.js';
import type { Source } from './source.js';

export async function sourcesInS3(url: string, access: ReadAccess): Promise<Source[]> {
  function sourceOf({ url: path, size, version }: S3Object, found: boolean): Source {
    const range = { path, position: 0, length: size, ...access, version };
    const open = async (): Promise<ByteStream> => ByteStream.ofRange(path, range);
    return { name: path, path, size, stamp: `${size} ${version}`, found, open };
  }
  /** `isWanted` hears the rest of each URL after `folder`. */
  async function listed(folder: string, found: boolean, isWanted: (rest: string) => boolean): Promise<Source[]> {
    const sources: Source[] = [];
    for await (const object of objectsFrom(folder, access))
      if (isWanted(object.url.slice(folder.length))) sources.push(sourceOf(object, found));
    return sources;
  }

  let denial: Error | undefined;
  /** Without the right to list all of a bucket, a key that is not there is answered as one that is forbidden. */
  function unlessDenied(error: NodeJS.ErrnoException): undefined {
    if (error.code !== 'DENIED') throw error;
    denial ??= error;
  }
  const object = /[^/]$/.test(addressOf(url).Key) && (await objectAt(url, access).catch(unlessDenied));
  if (object) return [sourceOf(object, false)];
  const below = await listed(inside(url, ''), true, (rest) => !/(^|\/)\./.test(rest)).catch(unlessDenied);
  if (below?.length) return below;
  const [, folder, pattern] = /^([^*?[{]*\/)(.*[*?[{].*)$/.exec(url) ?? [];
  if (!pattern) throw denial ?? inputError(url, 'no such object, and none below it.');
  const matches = await listed(folder, false, picomatch(pattern));
  if (matches.length === 0) throw inputError(url, 'no object matches this pattern.');
  return matches;
}
