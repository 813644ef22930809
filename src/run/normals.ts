import { HermeshError } from '../core/errors.js';
import { worldBox } from '../core/lattice.js';
import { checkOptions } from '../core/option-schema.js';
import type { Options } from '../core/options.js';
import { release } from '../core/release.js';
import { LOOKUP_MARGIN } from '../methods/hrbf/reach.js';
import type { Input } from '../read/inputs.js';
import { FORMATS, formatFor } from '../write/formats.js';
import { plyWriter } from '../write/ply.js';
import { type Output, openSink } from '../write/sink.js';
import { factsOf } from './deliver.js';
import { Job } from './job.js';
import { type Outcome, outcomeOf } from './outcome.js';
import { prepare, sourcesFor } from './prepare.js';
import { refinePoints } from './refine.js';
import { forEachTile } from './tiles.js';

/** What a point costs a worker while its tile is sorted. */
const BYTES_PER_POINT = 200;

/** Writes the points as PLY, each with an oriented normal. They come out in spatial order. */
export async function normals(inputs: Input | Input[], output: Output, options: Options = {}): Promise<Outcome> {
  const checked = checkOptions(options);
  if (formatFor(output, { format: checked.format }) !== FORMATS.ply)
    throw new HermeshError('usage', 'Oriented points are written as PLY. End the name in .ply.');
  return Job.run(checked, async (job) => {
    const sink = job.hold(openSink(output, (error) => job.fail(error)));
    const { points, subject } = await prepare(
      job,
      await sourcesFor(job, inputs, typeof output === 'string' ? [output] : []),
    );
    const { settings, orientation, paint: pointPaint } = subject.recipe;
    const writer = plyWriter({
      ...factsOf(subject),
      expectedVertices: 0,
      ascii: checked.ascii,
      pointsOnly: { isNarrow: points.index.isNarrow },
      sink,
      spool: (name) => job.spool(name),
    });
    const centres =
      orientation && (await refinePoints(job, points, { settings, orientation }, { keepsAll: true })).index;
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
    await writer.finish((count, total) => job.progress({ stage: 'write', count, fraction: count / total }));
    await sink.commit();
    return outcomeOf(job, subject);
  });
}
