import type { Spool } from '../core/spool.js';
import type { MeshChunk } from '../mesh/patch.js';
import type { Sink } from './sink.js';

/** What is known of the mesh before its first triangle. */
export interface MeshFacts {
  voxel: number;
  /** No coordinate is larger. */
  magnitude: number;
  expectedVertices: number;
  ascii?: boolean;
  hasColor: boolean;
  hasConfidence?: boolean;
  /** On one line. */
  crs?: string;
  /** Set when the input's own points are written, which must keep their precision. */
  pointsOnly?: { isNarrow: boolean };
}

export interface WriteContext extends MeshFacts {
  sink: Sink;
  spool(name: string): Spool;
}

export interface MeshWriter {
  add(chunk: MeshChunk): Promise<void>;
  /** `onBytes` hears how much of the held-back output has gone out. */
  finish(onBytes: (bytes: number, total: number) => void): Promise<void>;
}

/** A comment near the start of each output. */
export const SIGNATURE = 'made by hermesh';
export const NORMAL_DECIMALS = 5;
const SLICE = 1 << 14;

/** Cuts an array of triples into ranges that are small enough to encode at once. */
export function* slices(triples: ArrayLike<number>): Generator<[start: number, end: number]> {
  const count = triples.length / 3;
  for (let start = 0; start < count; start += SLICE) yield [start, Math.min(count, start + SLICE)];
}
