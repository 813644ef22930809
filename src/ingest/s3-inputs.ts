// Objects, prefixes and globs in S3, as files, folders and globs are on disk.

import picomatch from 'picomatch';
import { inputError } from '../core/errors.js';
import { ByteStream } from '../io/byte-stream.js';
import { addressOf, inside } from '../io/location.js';
import { objectAt, objectsFrom, type S3Object } from '../io/s3.js';
import type { Source } from './source.js';

function sourceOf({ url, size, stamp }: S3Object, found: boolean): Source {
  return { name: url, path: url, size, stamp, found, open: async () => ByteStream.ofObject(url, size) };
}

/** `isWanted` hears the rest of each URL after `folder`. */
async function listed(folder: string, found: boolean, isWanted: (rest: string) => boolean): Promise<Source[]> {
  const sources: Source[] = [];
  for await (const object of objectsFrom(folder))
    if (isWanted(object.url.slice(folder.length))) sources.push(sourceOf(object, found));
  return sources;
}

export async function sourcesInS3(url: string): Promise<Source[]> {
  const object = /[^/]$/.test(addressOf(url).Key) ? await objectAt(url) : undefined;
  if (object) return [sourceOf(object, false)];
  const below = await listed(inside(url, ''), true, (rest) => !/(^|\/)\./.test(rest));
  if (below.length > 0) return below;
  const [, folder, pattern] = /^([^*?[{]*\/)(.*[*?[{].*)$/.exec(url) ?? [];
  if (!pattern) throw inputError(url, 'no such object, and none below it.');
  const matches = await listed(folder, false, picomatch(pattern));
  if (matches.length === 0) throw inputError(url, 'no object matches this pattern.');
  return matches;
}
