import { HermeshError } from '../core/errors.js';
import { worldBox } from '../core/lattice.js';
import { checkOptions, type Options } from '../core/options.js';
import { release } from '../core/release.js';
import { LOOKUP_MARGIN } from '../methods/hrbf/reach.js';
import type { Input } from '../read/inputs.js';
import { writerFor } from '../write/formats.js';
import { plyWriter } from '../write/ply.js';
import type { Output } from '../write/sink.js';
import { Job } from './job.js';
import { conclude, type Outcome, writeContext } from './outcome.js';
import { prepare } from './prepare.js';
import { refinePoints } from './refine.js';
import { forEachTile } from './tiles.js';

/** What a point costs a worker while its tile is sorted. */
const BYTES_PER_POINT = 200;

/** Writes the points as PLY, each with an oriented normal. They come out in spatial order. */
export async function normals(inputs: Input | Input[], output: Output, options: Options = {}): Promise<Outcome> {
  const checked = checkOptions(options);
  if (writerFor(output, checked.format) !== plyWriter)
    throw new HermeshError('usage', 'Oriented points are written as PLY. End the name in .ply.');
  return Job.run(checked, async (job) => {
    const prepared = await prepare(job, inputs, output);
    const { points, settings, orientation, paint: pointPaint } = prepared;
    const writer = plyWriter({
      ...writeContext(job, prepared, 0),
      hasConfidence: false,
      pointsOnly: { isNarrow: points.index.isNarrow },
    });
    const centres = orientation && (await refinePoints(job, points, { settings, orientation }, true)).index;
    const common = {
      settings,
      pointPaint,
      distrustsGiven: orientation?.distrustsGiven ?? false,
      mostPoints: job.budget.workerBytes / BYTES_PER_POINT,
    };
    // Every point is written, so tiles are planned as if none merged.
    const tiles = forEachTile(
      job,
      { ...points, spacing: settings.voxel },
      {
        stage: 'assign',
        voxel: settings.voxel,
        margin: LOOKUP_MARGIN,
        mostCentres: common.mostPoints,
        run(tile, pointBlocks) {
          const blocks = centres?.refsIn(worldBox(tile, settings.voxel, LOOKUP_MARGIN)) ?? [];
          return job.pool.run('orientPoints', { tile, blocks, pointBlocks, ...common });
        },
      },
    );
    for await (const chunk of tiles) {
      await writer.add(chunk);
      release(...Object.values(chunk));
    }
    return conclude(job, prepared, writer);
  });
}
