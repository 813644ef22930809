// A delivery takes the patches of a mesh to one output, through the steps that its options ask for.

import { type Bounds, boxOf, type Vector } from '../core/bounds.js';
import { release } from '../core/release.js';
import { cropPatch } from '../mesh/crop.js';
import { arraysOfPatch, type Judged } from '../mesh/patch.js';
import { outgrowsFloat32, roundOrigin } from '../write/placing.js';
import type { Sink } from '../write/sink.js';
import type { Counts, MeshFacts, PatchWriter } from '../write/writer.js';
import type { Job } from './job.js';
import type { OutputOptions } from './orders.js';
import { simplified } from './simplify.js';

export interface Facts extends MeshFacts {
  /** A place near the points, which stays as a project grows. */
  anchor: Vector;
  /** Whether the same mesh, grown, is likely to be written again. */
  mayGrow?: boolean;
}

export interface Delivered extends Counts {
  /** With `origin`: what was subtracted from every position. */
  origin?: Vector;
  /** With `split`: the files that were written. */
  files?: string[];
  /** For 3D Tiles: the tiles of all levels, and those of them that were not there already. */
  tileset?: { tiles: number; written: number };
}

export interface Delivery {
  /** Takes patches in their order, and uses them up. */
  add(judged: Judged): Promise<void>;
  /** Writes what was held back. */
  finish(): Promise<Delivered>;
  /** Puts the output in place. */
  commit(): Promise<void>;
}

export function deliveryOf(job: Job, writer: PatchWriter, sink?: Sink): Delivery {
  return {
    add: (judged) => writer.add(judged),
    finish: () => writer.finish((count, total) => job.progress({ stage: 'write', count, fraction: count / total })),
    commit: async () => sink?.commit(),
  };
}

function cropped(delivery: Delivery, box: Bounds): Delivery {
  async function add(whole: Judged): Promise<void> {
    const part = cropPatch(whole, box);
    release(...arraysOfPatch(whole.patch));
    if (part) await delivery.add(part);
  }
  return { ...delivery, add };
}

function shifted(delivery: Delivery, origin: Vector): Delivery {
  function add(judged: Judged): Promise<void> {
    const { positions } = judged.patch;
    for (let at = 0; at < positions.length; at++) positions[at] -= origin[at % 3];
    return delivery.add(judged);
  }
  return { ...delivery, add, finish: async () => ({ ...(await delivery.finish()), origin }) };
}

function within({ min, max }: Bounds, box: Bounds | undefined): Bounds {
  const clamped = (corner: Vector): Vector =>
    corner.map((value, axis) => Math.max(min[axis], Math.min(max[axis], value))) as Vector;
  return box ? { min: clamped(box.min), max: clamped(box.max) } : { min, max };
}

/** Simplifies, crops and shifts, in that order, on the way to the delivery that `begin` makes. */
export function shaped(
  job: Job,
  options: OutputOptions & { needsFloat32?: boolean },
  given: Facts,
  begin: (facts: Facts) => Delivery,
): Delivery {
  const { simplify, bbox, ascii, compress, confidence } = options;
  const box = bbox && boxOf(bbox);
  const bounds = within(given.bounds, box);
  const isForced = !options.origin && options.needsFloat32 && outgrowsFloat32({ ...given, bounds });
  const origin = isForced || options.origin === 'auto' ? roundOrigin(bounds) : options.origin;
  if (isForced)
    job.notice(
      `This format holds only float32, so ${origin} is subtracted from every position. --origin chooses another place.`,
    );
  const [min, max] = [bounds.min, bounds.max].map(
    (corner) => corner.map((value, axis) => value - (origin?.[axis] ?? 0)) as Vector,
  );
  const expectedVertices = simplify ? 0 : given.expectedVertices;
  let delivery = begin({
    ...given,
    bounds: { min, max },
    expectedVertices,
    origin,
    ascii,
    compress,
    hasConfidence: confidence,
  });
  if (origin) delivery = shifted(delivery, origin);
  if (box) delivery = cropped(delivery, box);
  return simplify ? simplified(job, delivery, { error: simplify, voxel: given.voxel }) : delivery;
}
