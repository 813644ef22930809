// read ▶ store ▶ survey ▶ refine ▶ tiles in the pool ▶ stitch ▶ write

import { pipeline } from 'node:stream/promises';
import { HermeshError } from '../core/errors.js';
import { checkOptions, type Options } from '../core/options.js';
import { release } from '../core/release.js';
import type { Settings } from '../core/settings.js';
import { counted } from '../core/wording.js';
import type { Patch } from '../mesh/patch.js';
import { Stitcher } from '../mesh/stitcher.js';
import { meshMargin } from '../methods/hrbf/reach.js';
import { checkSupport, estimateVertices } from '../prepare/choose-settings.js';
import type { Paint } from '../prepare/paint.js';
import type { Input } from '../read/inputs.js';
import { writerFor } from '../write/formats.js';
import type { Output } from '../write/sink.js';
import type { MeshWriter } from '../write/writer.js';
import { concurrently } from './concurrent.js';
import { Job } from './job.js';
import { conclude, type Outcome, writeContext } from './outcome.js';
import { prepare } from './prepare.js';
import { CENTRE_PAINT, refinePoints } from './refine.js';
import { forEachTile, type Points } from './tiles.js';

interface MeshCounts {
  vertices: number;
  triangles: number;
  tiles: number;
}

export interface Summary extends Outcome, MeshCounts {}

async function meshPoints(
  job: Job,
  points: Points,
  settings: Settings,
  paint: Paint | undefined,
  writer: MeshWriter,
): Promise<MeshCounts> {
  const stitcher = new Stitcher(settings.minArea / settings.voxel ** 2, job.spool('patches'));
  const patches = forEachTile(job, points, {
    stage: 'mesh',
    voxel: settings.voxel,
    margin: meshMargin(settings),
    run: (tile, blocks) => job.pool.run('meshTile', { tile, blocks, settings, paint }),
  });
  let tiles = 0;
  async function stitch(patch: Patch): Promise<void> {
    if (patch.triangles.length > 0) tiles++;
    for (const chunk of stitcher.add(patch)) {
      job.signal.throwIfAborted();
      await writer.add(chunk);
      release(...Object.values(chunk));
    }
  }
  await pipeline(patches, concurrently(1, stitch));
  stitcher.finish();
  if (stitcher.triangles === 0) {
    const cause =
      tiles > 0
        ? `Every piece is smaller than --min-area ${settings.minArea}; 0 keeps them all.`
        : 'Try a larger --support.';
    throw new HermeshError('input', `The ${counted(points.standFor, 'point')} gave no surface. ${cause}`);
  }
  return { vertices: stitcher.vertices, triangles: stitcher.triangles, tiles };
}

/** Meshes the points of one or more inputs. A file appears whole or not at all. */
export async function reconstruct(inputs: Input | Input[], output: Output, options: Options = {}): Promise<Summary> {
  const checked = checkOptions(options);
  if (checked.voxel && checked.support) checkSupport(checked.voxel, checked.support);
  const makeWriter = writerFor(output, checked.format);
  return Job.run(checked, async (job) => {
    const prepared = await prepare(job, inputs, output);
    const { scan, points, settings, orientation, paint } = prepared;
    const writer = makeWriter(writeContext(job, prepared, estimateVertices(scan, settings.voxel)));
    const counts =
      orientation || settings.smooth > 0
        ? await meshPoints(
            job,
            await refinePoints(job, points, prepared, false),
            settings,
            paint && CENTRE_PAINT,
            writer,
          )
        : await meshPoints(job, points, settings, paint, writer);
    return { ...(await conclude(job, prepared, writer)), ...counts };
  });
}
