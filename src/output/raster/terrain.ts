// The chain that ends in a raster of the mesh's top surface, which is written as it is or as contours.

import { setImmediate } from 'node:timers/promises';
import { HermeshError } from '../../core/errors.js';
import { MB, type MemoryNeed } from '../../core/memory-need.js';
import { FORMAT_LABELS, type FormatName } from '../../core/options.js';
import { release } from '../../core/release.js';
import { rounded } from '../../core/wording.js';
import type { Crs } from '../../crs/crs.js';
import type { Job } from '../../engine/job.js';
import type { Sink } from '../../io/sink.js';
import { keptPart } from '../../mesh/part.js';
import { arraysOfPatch } from '../../mesh/patch.js';
import type { MeshInfo } from '../../mesh/source.js';
import { loaded, type OutputChain, type OutputWriter, type Written } from '../chain.js';
import { placingOf } from '../formats/city/geojson.js';
import type { MeshHeader } from '../formats/mesh-writer.js';
import { type Shaping, shapedChain } from '../shaping.js';
import { dxfSyntax, geoJsonSyntax, writeContours } from './contour-text.js';
import { checkLevelCount, contoursOf } from './contours.js';
import { writeGeoTiff } from './geotiff.js';
import { checkRasterSize, Raster } from './raster.js';
import { drawTop } from './top-surface.js';

/** The open tiles, and a copy of one patch's positions and triangles. */
export const RASTER_MEMORY: MemoryNeed = { mainBytes: 32 * MB, threadBytes: 0 };

const ROUND_LENGTHS = [1, 2, 2.5, 5, 10];

export interface TerrainOptions extends Shaping {
  format: FormatName;
  /** For contours in degrees. The raster stays on the scan's map, and only the lines are projected. */
  linesCrs?: Crs;
}

/** Writes a raster that has data. */
type RasterWriter = (raster: Raster) => Promise<Pick<Written, 'contours'>>;

export function roundPixel(voxel: number): number {
  const decade = 10 ** Math.floor(Math.log10(voxel));
  const misfit = (length: number): number => Math.abs(Math.log((length * decade) / voxel));
  return rounded(decade * ROUND_LENGTHS.reduce((best, length) => (misfit(length) < misfit(best) ? length : best)));
}

function imageWriter(job: Job, sink: Sink, { crs }: MeshHeader): RasterWriter {
  const onBytes = (count: number, total: number): void =>
    job.progress({ stage: 'write', count, fraction: count / total });
  return async (raster) => {
    await writeGeoTiff(raster, { sink, spool: job.spool('geotiff'), crs, onBytes, signal: job.signal });
    return {};
  };
}

async function linesWriter(job: Job, sink: Sink, header: MeshHeader, options: TerrainOptions): Promise<RasterWriter> {
  const step = options.contours as number;
  const notice = (message: string): void => job.notice(message);
  const syntax =
    options.format === 'dxf'
      ? dxfSyntax(header.crs)
      : geoJsonSyntax(await placingOf({ ...header, notice }, 'contours', options.linesCrs));
  let count = 0;
  function write(bytes: Uint8Array): Promise<void> {
    count += bytes.length;
    return sink.write(bytes);
  }
  async function onTile(fraction: number): Promise<void> {
    await setImmediate();
    job.signal.throwIfAborted();
    job.progress({ stage: 'write', count, fraction });
  }
  return async (raster) => {
    const contours = await writeContours(contoursOf(raster, step, job, onTile), syntax, raster.pixel, { write });
    if (contours === 0) notice(`The surface crosses no multiple of --contours ${step}, so the file has no lines.`);
    return { contours };
  };
}

async function terrainWriter(job: Job, sink: Sink, header: MeshHeader, options: TerrainOptions): Promise<OutputWriter> {
  const { pixel = roundPixel(header.voxel) } = options;
  const { min, max } = header.bounds;
  checkRasterSize((max[0] - min[0]) / pixel, (max[1] - min[1]) / pixel, pixel);
  const writeOut = options.contours ? await linesWriter(job, sink, header, options) : imageWriter(job, sink, header);
  const raster = new Raster(job, pixel);
  let hasSurface = false;
  return {
    async write(patches) {
      for await (const culled of loaded(patches)) {
        const part = keptPart(culled);
        hasSurface ||= part.triangles.length > 0;
        await drawTop(raster, part, job.signal);
        release(part.triangles, ...arraysOfPatch(culled.patch));
      }
    },
    async finish() {
      const noMesh = { vertices: 0, triangles: 0 };
      if (!hasSurface) return noMesh;
      const window = raster.extent();
      if (!window)
        throw new HermeshError(
          'usage',
          `No surface lies over the centre of a pixel of ${pixel}. Give a shorter --pixel.`,
        );
      const [width, height] = [window.east - window.west, window.north - window.south];
      return { ...noMesh, raster: { width, height, pixel }, ...(await writeOut(raster)) };
    },
    commit: () => sink.commit(),
  };
}

export async function terrainChain(
  job: Job,
  sink: Sink,
  options: TerrainOptions,
  info: MeshInfo,
): Promise<OutputChain> {
  const { bounds, basis, recipe } = info;
  if (basis)
    throw new HermeshError(
      'usage',
      `${FORMAT_LABELS[options.format]} needs points on a map with z up, not Earth-centred ones or those with --up.`,
    );
  // Even over level points the surface may waver by a part of a voxel.
  if (options.contours)
    checkLevelCount(Math.max(bounds.max[2] - bounds.min[2], recipe.settings.voxel), options.contours);
  const { steps, writer } = await shapedChain(job, options, info, (header) =>
    terrainWriter(job, sink, header, options),
  );
  // Whether the mesh was closed says nothing of its raster.
  return { steps, writer: { ...writer, finish: async () => ({ ...(await writer.finish()), closed: undefined }) } };
}
