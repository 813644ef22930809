// An output spec is one wanted form of the mesh. A run may have several.

import { type Bounds, boxOf } from '../core/bounds.js';
import { HermeshError } from '../core/errors.js';
import { MB, type MemoryNeed } from '../core/memory-need.js';
import type { LayerName } from '../core/options.js';
import { rounded } from '../core/wording.js';
import { crsLabel } from '../crs/crs.js';
import type { Job } from '../engine/job.js';
import { inside } from '../io/location.js';
import { type Output, openSink } from '../io/sink.js';
import type { MeshInfo, MeshWants } from '../mesh/source.js';
import { fileWriter, type OutputChain, type OutputWriter } from './chain.js';
import { FORMATS, type Format, formatFor } from './formats/index.js';
import type { MeshHeader } from './formats/mesh-writer.js';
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
  layers?: LayerName[];
  needs: MemoryNeed[];
  /** Called before the work, so that an output that cannot be written fails at once. */
  open(job: Job): (info: MeshInfo) => OutputChain;
}

/** As OBJ with colours, and with its two triangles. */
const MOST_BYTES_PER_VERTEX = 200;

/** Cropping, splitting and compressing each make new arrays of a whole patch on the main thread. */
const REBUILDING_MEMORY: MemoryNeed = { mainBytes: 32 * MB, threadBytes: 0 };

/** What follows from the options alone, whatever the mesh is written as. */
export function shapingOf(options: OutputOptions): Omit<OutputSpec, 'open'> {
  const { bbox, simplify, compress, split } = options;
  return {
    box: bbox && boxOf(bbox),
    layers: options.layers,
    attributes: askedAttributes(options),
    byCell: Boolean(simplify),
    // Simplifying comes first, and its share of the main thread then serves for the rest.
    needs: simplify ? [SIMPLIFY_MEMORY] : compress || split || bbox || options.layers ? [REBUILDING_MEMORY] : [],
  };
}

function withScaleNoted(job: Job, info: MeshInfo, { label, hasTrueShapes }: Format): MeshInfo {
  const [x, y] = info.groundScale ?? [1, 1];
  const faults = [
    x < 0 && 'is a mirror image of the ground',
    y !== 1 && `has ${rounded(1 / Math.abs(x))} by ${rounded(1 / y)} units to one on the ground here`,
  ];
  const outcome = hasTrueShapes
    ? `The ${label} is scaled to true shapes.`
    : `${label} keeps the map's coordinates; GLB, STL and 3D Tiles have true shapes.`;
  if (info.crs && info.groundScale)
    job.notice(`${crsLabel(info.crs)} ${faults.filter(Boolean).join(' and ')}. ${outcome}`);
  return info;
}

function tilesetSpec(output: string, options: OutputOptions): OutputSpec {
  const path = /\.json$/i.test(output) ? output : inside(output, 'tileset.json');
  function open(job: Job): (info: MeshInfo) => OutputChain {
    if (/\.city\.json$/i.test(path)) job.notice(`${path} will be a 3D Tiles tileset, not CityJSON.`);
    const folder = job.hold(new TileFolder(path, (error) => job.fail(error)));
    // Leaves are simplified one by one, so that each can meet a neighbour of any level.
    return (info) =>
      shapedChain(job, { ...options, simplify: 0, standsUpright: true }, info, (header) =>
        tilesetWriter(job, folder, header, options),
      );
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
  const shaping = { ...options, needsFloat32: format === FORMATS.stl, standsUpright: format === FORMATS.glb };
  const open = (job: Job): ((info: MeshInfo) => OutputChain) => {
    const sink = job.hold(openSink(output, (error) => job.fail(error)));
    const spool = job.spool.bind(job);
    if (options.split) void sink.close();
    function oneFile(header: MeshHeader, write: NonNullable<Format['writer']>): OutputWriter {
      sink.expect?.(MOST_BYTES_PER_VERTEX * header.expectedVertices);
      return fileWriter(job, write({ ...header, sink, spool }), sink);
    }
    return (info) =>
      shapedChain(job, shaping, withScaleNoted(job, info, format), (header) =>
        options.split ? splitWriter(job, path as string, options.split, header, writer) : oneFile(header, writer),
      );
  };
  return { ...shapingOf(options), path, open };
}
