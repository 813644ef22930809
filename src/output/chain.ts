// An output is a chain of steps that ends in a writer. Patches flow along it in brick order.

import type { Transform } from 'node:stream';
import { objectTransform } from 'through2';
import type { Vector } from '../core/bounds.js';
import { collectIfCrowded } from '../core/garbage.js';
import type { Job } from '../engine/job.js';
import type { Sink } from '../io/sink.js';
import { unparked } from '../mesh/parked.js';
import type { CulledPatch } from '../mesh/patch.js';
import type { Comparison } from './against/tally.js';
import type { Counts, PatchWriter } from './formats/mesh-writer.js';

export interface Written extends Counts {
  /** Whether the mesh has no border and no hole. Not known for 3D Tiles. */
  closed?: boolean;
  /** With `origin`: what was subtracted from every position. */
  origin?: Vector;
  /** With `solid`: what it encloses, but for its plinth, in the file's units. */
  volume?: number;
  /** With `solid`, of land: the volume between its base and the surface through its rim. */
  plinth?: number;
  /** With `split`: the files that were written. */
  files?: string[];
  /** For GeoTIFF and contours: the size of the raster in pixels, and the side of one. */
  raster?: { width: number; height: number; pixel: number };
  /** With `contours`: how many lines were written. */
  contours?: number;
  /** For 3D Tiles: the tiles of all levels, and those of them that were not there already. */
  tileset?: { tiles: number; written: number };
}

export interface OutputWriter {
  /** Uses the patches up. */
  write(patches: AsyncIterable<CulledPatch>): Promise<void>;
  /** Writes what was held back. */
  finish(): Promise<Written>;
  /** Puts the output in place. */
  commit(): Promise<void>;
}

/** Takes culled patches, uses them up, and gives others. Any of them may be parked: whoever needs its mesh loads it. */
export type PatchStep = (patches: AsyncIterable<CulledPatch>) => AsyncIterable<CulledPatch>;

export interface OutputChain {
  steps: PatchStep[];
  writer: OutputWriter;
  /** With `against`, once the last patch has passed. */
  comparison?(): Comparison;
}

/** A patch is megabytes, so the whole chain is one stream. With one for each step, a slow writer would leave patches in them all. */
export function streamOf({ steps, writer }: OutputChain): Transform {
  const stream = objectTransform({ highWaterMark: 1 }, async function* (patches: AsyncIterable<CulledPatch>) {
    await writer.write(steps.reduce((flow, step) => step(flow), patches));
  });
  return stream.resume() as unknown as Transform;
}

/** The patches with their meshes in memory. */
export async function* loaded(patches: AsyncIterable<CulledPatch>): AsyncGenerator<CulledPatch> {
  for await (const culled of patches) {
    yield await unparked(culled);
    collectIfCrowded();
  }
}

/** For a writer of one file. */
export function fileWriter(job: Job, writer: PatchWriter, sink?: Pick<Sink, 'commit'>): OutputWriter {
  return {
    async write(patches) {
      for await (const culled of loaded(patches)) await writer.add(culled);
    },
    finish: () => writer.finish((count, total) => job.progress({ stage: 'write', count, fraction: count / total })),
    commit: async () => sink?.commit(),
  };
}
