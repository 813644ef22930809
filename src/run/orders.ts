// An order is one wanted form of the mesh. A run may have several.

import { type Bounds, boxOf } from '../core/bounds.js';
import { HermeshError } from '../core/errors.js';
import type { Options } from '../core/options.js';
import { release } from '../core/release.js';
import { cropPatch } from '../mesh/crop.js';
import { arraysOfPatch, type Judged } from '../mesh/patch.js';
import { Welder } from '../mesh/welder.js';
import { writerFor } from '../write/formats.js';
import { plyWriter } from '../write/ply.js';
import { type Output, openSink, type Sink } from '../write/sink.js';
import type { MeshFacts, MeshWriter } from '../write/writer.js';
import type { Job } from './job.js';

export interface Counts {
  vertices: number;
  triangles: number;
}

export interface Delivery {
  /** Takes patches in brick order, and uses them up. */
  add(judged: Judged): Promise<void>;
  /** Writes what was held back. */
  finish(): Promise<Counts>;
  /** Puts the output in place. */
  commit(): Promise<void>;
}

export interface Order {
  /** Of a file. */
  path?: string;
  /** The only part that is wanted. */
  box?: Bounds;
  hasConfidence?: boolean;
  /** Called before the work, so that an output that cannot be written fails at once. */
  open(job: Job): (facts: MeshFacts) => Delivery;
}

/** Here `bbox` crops the mesh, not the points. */
export type OutputOptions = Pick<Options, 'format' | 'ascii' | 'confidence' | 'bbox'>;

export function weldedDelivery(job: Job, writer: MeshWriter, sink?: Sink): Delivery {
  const welder = new Welder();
  return {
    async add(judged: Judged): Promise<void> {
      const chunk = welder.weld(judged);
      await writer.add(chunk);
      release(...Object.values(chunk));
    },
    async finish(): Promise<Counts> {
      await writer.finish((count, total) => job.progress({ stage: 'write', count, fraction: count / total }));
      return { vertices: welder.vertices, triangles: welder.triangles };
    },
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

export function orderOf(output: Output, { format, ascii = false, confidence, bbox }: OutputOptions): Order {
  const makeWriter = writerFor(output, format);
  if (confidence && makeWriter !== plyWriter)
    throw new HermeshError('usage', 'OBJ has no place for --confidence. Write PLY.');
  const box = bbox && boxOf(bbox);
  function open(job: Job): (facts: MeshFacts) => Delivery {
    const sink = job.hold(openSink(output, (error) => job.fail(error)));
    return (facts) => {
      const spool = job.spool.bind(job);
      const delivery = weldedDelivery(
        job,
        makeWriter({ ...facts, ascii, hasConfidence: confidence, sink, spool }),
        sink,
      );
      return box ? cropped(delivery, box) : delivery;
    };
  }
  return { path: typeof output === 'string' ? output : undefined, box, hasConfidence: confidence, open };
}
