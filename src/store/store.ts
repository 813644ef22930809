// The point store, and its form in a folder: a blob for each segment and a versioned manifest.

import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { type Bounds, emptyBounds, include } from '../core/bounds.js';
import { explain, inputError } from '../core/errors.js';
import { putBlob, readBlob } from './blobs.js';
import type { Probe } from './probes.js';
import { ROW, type Segment } from './segment.js';

const FORMAT = 'hermesh-store';
const VERSION = 1;
const MANIFEST = 'manifest.json';

export interface Tally {
  /** Points with finite coordinates, and their bounds. */
  points: number;
  bounds: Bounds;
  /** Points without. */
  skipped: number;
  /** Points that were left out for being marked as withheld or as noise. */
  flagged: number;
  /** Points that passed the filters. The rest is about those. */
  kept: number;
  withNormals: number;
  withSensor: number;
  /** Points classed as ground, or among several returns of one pulse. */
  fromAbove: number;
  /** The greatest colour value. */
  brightest: number;
  hasClasses: boolean;
}

const COUNTS = ['points', 'skipped', 'flagged', 'kept', 'withNormals', 'withSensor', 'fromAbove'] as const;

export interface StoredSource extends Tally {
  name: string;
}

export interface Store {
  /** A point's `source` column is an index into these. */
  sources: StoredSource[];
  segments: Segment[];
  probes: Probe[];
}

interface Manifest extends Omit<Store, 'segments'> {
  format: string;
  version: number;
  segments: (Omit<Segment, 'blob' | 'table'> & { blocks: number })[];
}

export function emptyTally(): Tally {
  const counts = Object.fromEntries(COUNTS.map((name) => [name, 0])) as Record<(typeof COUNTS)[number], number>;
  return { ...counts, bounds: emptyBounds(), brightest: 0, hasClasses: false };
}

export function addTally(total: Tally, part: Tally): Tally {
  for (const name of COUNTS) total[name] += part[name];
  include(total.bounds, part.bounds);
  total.brightest = Math.max(total.brightest, part.brightest);
  total.hasClasses ||= part.hasClasses;
  return total;
}

/** Completes the folder that holds the store's other segments. The manifest comes last. */
export async function saveStore({ sources, segments, probes }: Store, path: string): Promise<void> {
  for (const { key, blob } of segments) {
    if (blob.kind === 'memory') await putBlob({ kind: 'folder', path }, key, blob.bytes);
  }
  const listed = segments.map(({ key, columns, points, bytes, table }) => ({
    key,
    columns,
    points,
    bytes,
    blocks: table.length / ROW.length,
  }));
  const manifest: Manifest = { format: FORMAT, version: VERSION, sources, segments: listed, probes };
  await putBlob({ kind: 'folder', path }, MANIFEST, new TextEncoder().encode(JSON.stringify(manifest)));
}

export async function openStore(path: string): Promise<Store> {
  const text = await readFile(join(path, MANIFEST), 'utf8').catch((error: unknown) => {
    throw explain(error, 'input', join(path, MANIFEST));
  });
  const manifest: Manifest = JSON.parse(text);
  if (manifest.format !== FORMAT) throw inputError(path, 'not a hermesh store.');
  if (manifest.version !== VERSION) {
    throw inputError(
      path,
      `this store has format version ${manifest.version}, and this hermesh reads version ${VERSION}. Upgrade hermesh.`,
    );
  }
  const segments: Segment[] = [];
  for (const { blocks, ...listed } of manifest.segments) {
    const segment: Segment = {
      ...listed,
      blob: { kind: 'file', path: join(path, listed.key) },
      table: new Float64Array(blocks * ROW.length),
    };
    await readBlob(segment.blob, segment.bytes - segment.table.byteLength, new Uint8Array(segment.table.buffer));
    segments.push(segment);
  }
  return { sources: manifest.sources, segments, probes: manifest.probes };
}
