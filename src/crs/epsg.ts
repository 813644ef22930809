// The EPSG codes, from a table that bin/make-epsg-table.py generates.

import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';

export interface EpsgEntry {
  name: string;
  /** A PROJ string, or "horizontal+vertical" codes. */
  definition: string;
}

let table: Buffer | undefined;

export function lookUpEpsg(code: number): EpsgEntry | undefined {
  table ??= gunzipSync(readFileSync(new URL('./epsg.tsv.gz', import.meta.url)));
  const start = table.indexOf(`\n${code}\t`);
  if (start < 0) return undefined;
  const [, name, definition] = table.toString('utf8', start + 1, table.indexOf('\n', start + 1)).split('\t');
  return { name, definition };
}
