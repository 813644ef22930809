// read ▶ store ▶ survey ▶ refine ▶ tiles in the pool ▶ stitch ▶ write

import { pipeline } from 'node:stream/promises';
import { HermeshError } from '../core/errors.js';
import { checkOptions, type Options } from '../core/options.js';
import { release } from '../core/release.js';
import { counted } from '../core/wording.js';
import type { Patch } from '../mesh/patch.js';
import { Stitcher } from '../mesh/stitcher.js';
import { fieldReach, meshMargin } from '../methods/hrbf/reach.js';
import { checkFill, checkSupport, estimateVertices } from '../prepare/choose-settings.js';
import type { Input } from '../read/inputs.js';
import { writerFor } from '../write/formats.js';
import { plyWriter } from '../write/ply.js';
import { type Output, openSink } from '../write/sink.js';
import type { MeshWriter } from '../write/writer.js';
import { concurrently } from './concurrent.js';
import { deriveCentres } from './derive.js';
import { Job } from './job.js';
import { conclude, type Outcome, writeContext } from './outcome.js';
import { type Prepared, prepare } from './prepare.js';
import { measureFit, type Report } from './report.js';
import { forEachTile, type Points } from './tiles.js';

export interface Summary extends Outcome {
  vertices: number;
  triangles: number;
  tiles: number;
  /** With the `report` option, what was written there. */
  report?: Report;
}

/** Returns the number of tiles that had surface. */
async function meshPoints(
  job: Job,
  points: Points,
  { settings, paint }: Prepared,
  stitcher: Stitcher,
  writer: MeshWriter,
): Promise<number> {
  const extra = job.options.confidence ? 'confidence' : undefined;
  const patches = forEachTile(job, points, {
    stage: 'mesh',
    voxel: settings.voxel,
    margin: meshMargin(settings),
    reach: fieldReach(settings),
    run: (tile, blocks) =>
      job.pool.run('meshTile', { tile, blocks, settings, paint, extra, hasWalls: job.options.walls }),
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
  return tiles;
}

/** Meshes the points of one or more inputs. A file appears whole or not at all. */
export async function reconstruct(inputs: Input | Input[], output: Output, options: Options = {}): Promise<Summary> {
  const checked = checkOptions(options);
  if (checked.voxel && checked.support) checkSupport(checked.voxel, checked.support);
  const makeWriter = writerFor(output, checked.format);
  if (checked.confidence && makeWriter !== plyWriter)
    throw new HermeshError('usage', 'OBJ has no place for --confidence. Write PLY.');
  return Job.run(checked, async (job) => {
    const reportSink =
      checked.report === undefined ? undefined : job.hold(openSink(checked.report, (error) => job.fail(error)));
    const prepared = await prepare(job, inputs, output);
    const { scan, settings } = prepared;
    checkFill(checked.fill, scan, settings);
    const writer = makeWriter(writeContext(job, prepared, estimateVertices(scan, settings.voxel)));
    const centres = await deriveCentres(job, prepared);
    const stitcher = new Stitcher(settings.minArea / settings.voxel ** 2, job.spool('patches'));
    const tiles = await meshPoints(job, centres, prepared, stitcher, writer);
    const report = reportSink && (await measureFit(job, prepared, centres, stitcher));
    await reportSink?.write(new TextEncoder().encode(`${JSON.stringify(report, null, 2)}\n`));
    const outcome = await conclude(job, prepared, writer);
    await reportSink?.commit();
    if (prepared.orientation?.orient === 'up' && !checked.walls)
      job.notice('From the air, walls are hardly seen. --walls stands buildings on the ground.');
    return { ...outcome, vertices: stitcher.vertices, triangles: stitcher.triangles, tiles, report };
  });
}
