// Tells when two paths name one file, as they can through links, or by case on Windows and macOS.

import { fstatSync, statSync } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';
import { isS3 } from './location.js';

/** A path, a URL or a descriptor. The file need not be there yet. */
export function identityOf(location: string | number): string {
  if (typeof location === 'string' && isS3(location)) return location;
  try {
    const { dev, ino } =
      typeof location === 'number' ? fstatSync(location, { bigint: true }) : statSync(location, { bigint: true });
    // Some network drives number every file 0.
    if (ino !== 0n) return `${dev}:${ino}`;
  } catch {
    // Whoever opens it reports what is wrong.
  }
  const path = resolve(String(location));
  return dirname(path) === path ? path : `${identityOf(dirname(path))}/${basename(path)}`;
}

/** Those of the file, and of each folder that it lies in. */
export function identitiesUpFrom(location: string): string[] {
  if (isS3(location)) return [location];
  const path = resolve(location);
  return [identityOf(path), ...(dirname(path) === path ? [] : identitiesUpFrom(dirname(path)))];
}
