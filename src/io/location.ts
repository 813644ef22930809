// A location is a path on this machine, or `s3://bucket/key`. Keys are taken as typed, without percent decoding.

import { dirname, join } from 'node:path';
import { HermeshError } from '../core/errors.js';
import { MB, type MemoryNeed } from '../core/memory-need.js';

/** The S3 client, and the parts that are on their way. */
export const S3_MEMORY: MemoryNeed = { mainBytes: 48 * MB, threadBytes: 16 * MB };

export function isS3(location: string): boolean {
  return location.startsWith('s3://');
}

export function someInS3(...things: unknown[]): boolean {
  return things.flat().some((thing) => typeof thing === 'string' && isS3(thing));
}

export function inside(folder: string, name: string): string {
  return isS3(folder) ? `${folder.replace(/\/$/, '')}/${name}` : join(folder, name);
}

export function folderOf(location: string): string {
  return isS3(location) ? location.slice(0, location.lastIndexOf('/')) : dirname(location);
}

export function addressOf(url: string): { Bucket: string; Key: string } {
  // The URL is not repeated, because it may hold a secret.
  if (/^s3:\/\/([^/]*@|[^/]*:.*@)/.test(url))
    throw new HermeshError(
      'usage',
      'An s3:// URL takes no credentials. Set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or AWS_PROFILE.',
    );
  const [, Bucket, Key = ''] = /^s3:\/\/([\w.-]+)(?:\/(.*))?$/s.exec(url) ?? [];
  if (!Bucket)
    throw new HermeshError('usage', 'An s3:// URL starts with the name of a bucket, as in s3://scans/2024/.');
  return { Bucket, Key };
}

export function refuseS3(location: string | undefined, what: string): void {
  if (location && isS3(location)) throw new HermeshError('usage', `${what} must be on disk, not in S3.`);
}
