// Some work needs more than the points within a margin: a vote of the whole scan, or sums that every scan adds to. In a
// project it keeps a summary, and renews only the part of it that changed points reach.

import type { Bounds, Vector } from '../core/bounds.js';
import { type BrickKey, type BrickTable, KEY_WORDS } from '../core/brick-table.js';
import { withLengths } from '../core/bytes.js';
import type { Area, Region } from '../core/region.js';
import type { BlobRef, Destination } from '../store/blobs.js';
import { type FileEntry, loadArrays, saveFile } from '../store/checked-files.js';
import type { Segment } from '../store/segment.js';
import type { StoredSource } from '../store/store.js';
import type { Job } from './job.js';
import type { Points } from './tiles.js';

/** A summary as a project holds it: stretches of files, each with whatever fields its owner gave it. */
export interface Kept<Entry extends FileEntry = FileEntry> {
  entries: Entry[];
  /** Of the project's cells, in bricks. */
  side: number;
  /** A place near the points that never changes. */
  origin: Vector;
  blobOf(key: string): BlobRef & { path: string };
}

/** The points of a project at one time. */
export interface Stock {
  sources: StoredSource[];
  segments: SegmentOutline[];
}

export interface SegmentOutline extends Pick<Segment, 'key' | 'sources'> {
  bounds: Bounds;
}

/** A summary that is made afresh has no entries, `before` is empty, and all has changed. */
export interface Renewal<Entry extends FileEntry = FileEntry> extends Kept<Entry> {
  job: Job;
  /** Where the input has changed, and where the result may therefore have. Neither is empty. */
  changed: Area[];
  reached: Area[];
  before: Stock;
  now: Stock;
  open(segments: SegmentOutline[]): Promise<Segment[]>;
  /** Lends the input that the result in a region depends on. */
  withInput<Result>(region: Region, use: (points: Points) => Promise<Result>): Promise<Result>;
  /** For a new file of the summary. */
  destination(ending: string): Destination;
}

export interface CellSummary<Entry extends FileEntry = FileEntry> {
  /** It is stored under this. */
  name: string;
  /** Gives all its entries, and every place where the result has changed. */
  renew(renewal: Renewal<Entry>): Promise<{ entries: Entry[]; changed: Area[] }>;
  /** If the result follows from the summary alone: gives it, at least in the region. The points then go unread. */
  recall?(job: Job, kept: Kept<Entry>, region: Region, spacing: number): Promise<Points>;
}

/** For a summary that is one table of whole numbers. It fills the empty one. */
export async function loadTable({ entries: [entry], blobOf }: Kept, table: BrickTable): Promise<BrickTable> {
  if (!entry) return table;
  const buffers = await loadArrays(blobOf(entry.key), entry, 2);
  const [keys, values] = [new Int32Array(buffers[0]), new Uint32Array(buffers[1])];
  for (let row = 0; row < keys.length / KEY_WORDS; row++) {
    const key = [...keys.subarray(row * KEY_WORDS, (row + 1) * KEY_WORDS)] as BrickKey;
    table.rowOf(key).set(values.subarray(row * table.width, (row + 1) * table.width));
  }
  return table;
}

export function saveTable(destination: Destination, table: BrickTable): Promise<FileEntry> {
  const values = Uint32Array.from(table.values.subarray(0, table.size * table.width));
  return saveFile(destination, withLengths([Int32Array.from([...table.keys()].flat()), values]));
}
