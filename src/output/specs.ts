// An output spec is one wanted form of the mesh. A run may have several.

import { type Bounds, boxOf } from '../core/bounds.js';
import { HermeshError } from '../core/errors.js';
import { MB, type MemoryNeed } from '../core/memory-need.js';
import type { Job } from '../engine/job.js';
import { inside } from '../io/location.js';
import { type Output, openSink } from '../io/sink.js';
import type { MeshInfo, MeshWants } from '../mesh/source.js';
import { fileWriter, type OutputChain } from './chain.js';
import { FORMATS, formatFor } from './formats/index.js';
import { askedAttributes, type OutputOptions, shapedChain } from './shaping.js';
import { SIMPLIFY_MEMORY } from './simplify.js';
import { splitWriter } from './split.js';
import { TileFolder } from './tileset/folder.js';
import { TILESET_MEMORY, tilesetWriter } from './tileset/writer.js';

export interface OutputSpec extends MeshWants {
  /** Of a file. */
  path?: string;
  /** The only part that is wanted. */
  box?: Bounds;
  needs: MemoryNeed[];
  /** Called before the work, so that an output that cannot be written fails at once. */
  open(job: Job): (info: MeshInfo) => OutputChain;
}

/** Cropping, splitting and compressing each make new arrays of a whole patch on the main thread. */
const REBUILDING_MEMORY: MemoryNeed = { mainBytes: 32 * MB, threadBytes: 0 };

/** What follows from the options alone, whatever the mesh is written as. */
export function shapingOf(options: OutputOptions): Omit<OutputSpec, 'open'> {
  const { bbox, simplify, compress, split } = options;
  return {
    box: bbox && boxOf(bbox),
    attributes: askedAttributes(options),
    byCell: Boolean(simplify),
    // Simplifying comes first, and its share of the main thread then serves for the rest.
    needs: simplify ? [SIMPLIFY_MEMORY] : compress || split || bbox ? [REBUILDING_MEMORY] : [],
  };
}

function tilesetSpec(output: string, options: OutputOptions): OutputSpec {
  const path = /\.json$/i.test(output) ? output : inside(output, 'tileset.json');
  function open(job: Job): (info: MeshInfo) => OutputChain {
    const folder = job.hold(new TileFolder(path, (error) => job.fail(error)));
    // Leaves are simplified one by one, so that each can meet a neighbour of any level.
    return (info) =>
      shapedChain(job, { ...options, simplify: 0 }, info, (header) => tilesetWriter(job, folder, header, options));
  }
  return { ...shapingOf(options), path, byCell: true, needs: [TILESET_MEMORY], open };
}

export function outputSpecOf(output: Output, options: OutputOptions): OutputSpec {
  const format = formatFor(output, options);
  const { writer } = format;
  const path = typeof output === 'string' ? output : undefined;
  if (path === undefined && (!writer || options.split))
    throw new HermeshError(
      'usage',
      `${writer ? '--split makes' : '3D Tiles are'} many files, which cannot go to a stream. Name a path with -o.`,
    );
  if (!writer) return tilesetSpec(path as string, options);
  const shaping = { ...options, needsFloat32: format === FORMATS.stl };
  const open = (job: Job): ((info: MeshInfo) => OutputChain) => {
    const sink = job.hold(openSink(output, (error) => job.fail(error)));
    const spool = job.spool.bind(job);
    if (options.split) void sink.close();
    return (info) =>
      shapedChain(job, shaping, info, (header) =>
        options.split
          ? splitWriter(job, path as string, options.split, header, writer)
          : fileWriter(job, writer({ ...header, sink, spool }), sink),
      );
  };
  return { ...shapingOf(options), path, open };
}
