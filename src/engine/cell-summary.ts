// Some work needs more than the points within a margin: a vote of the whole scan, or sums that every scan adds to. In a
// project it keeps a summary, and renews only the part of it that changed points reach.

import type { Bounds, Vector } from '../core/bounds.js';
import type { Area, Region } from '../core/region.js';
import type { BlobRef, Destination } from '../store/blobs.js';
import type { FileEntry } from '../store/checked-files.js';
import type { Segment } from '../store/segment.js';
import type { StoredSource } from '../store/store.js';
import type { Job } from './job.js';
import type { Points } from './tiles.js';

/** A summary as a project holds it: stretches of files, each with whatever fields its owner gave it. */
export interface Kept<Entry extends FileEntry = FileEntry> {
  entries: Entry[];
  /** Of the project's cells, in bricks. */
  side: number;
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
  /** A place near the points that never changes. */
  origin: Vector;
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
