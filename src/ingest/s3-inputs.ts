// Objects, prefixes and globs in S3, as files, folders and globs are on disk.

import picomatch from 'picomatch';
import { inputError } from '../core/errors.js';
import { ByteStream } from '../io/byte-stream.js';
import { addressOf, inside } from '../io/location.js';
import { objectAt, objectsFrom, type S3Object } from '../io/s3.js';
import type { ReadAccess } from '../io/storage.js';
import type { Source } from './source.js';

/** Without the right to list all of a bucket, a key that is not there is answered as one that is forbidden. */
async function unlessDenied<Result>(asking: Promise<Result>, denials: unknown[]): Promise<Result | undefined> {
  try {
    return await asking;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'DENIED') throw error;
    return void denials.push(error);
  }
}

export async function sourcesInS3(url: string, access: ReadAccess): Promise<Source[]> {
  function sourceOf({ url: path, size, version }: S3Object, found: boolean): Source {
    const range = { path, position: 0, length: size, ...access, version };
    return {
      name: path,
      path,
      size,
      stamp: `${size} ${version}`,
      found,
      open: async () => ByteStream.ofRange(path, range),
    };
  }
  /** `isWanted` hears the rest of each URL after `folder`. */
  async function listed(folder: string, found: boolean, isWanted: (rest: string) => boolean): Promise<Source[]> {
    const sources: Source[] = [];
    for await (const object of objectsFrom(folder, access))
      if (isWanted(object.url.slice(folder.length))) sources.push(sourceOf(object, found));
    return sources;
  }

  const denials: unknown[] = [];
  const object = /[^/]$/.test(addressOf(url).Key) ? await unlessDenied(objectAt(url, access), denials) : undefined;
  if (object) return [sourceOf(object, false)];
  const below = await unlessDenied(
    listed(inside(url, ''), true, (rest) => !/(^|\/)\./.test(rest)),
    denials,
  );
  if (below?.length) return below;
  const [, folder, pattern] = /^([^*?[{]*\/)(.*[*?[{].*)$/.exec(url) ?? [];
  if (!pattern) throw denials[0] ?? inputError(url, 'no such object, and none below it.');
  const matches = await listed(folder, false, picomatch(pattern));
  if (matches.length === 0) throw inputError(url, 'no object matches this pattern.');
  return matches;
}
