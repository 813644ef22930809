import { HermeshError } from '../core/errors.js';
import { checkOptions } from '../core/option-schema.js';
import type { Options } from '../core/options.js';
import { release } from '../core/release.js';
import type { Input } from '../read/inputs.js';
import { FORMATS, formatFor } from '../write/formats.js';
import { plyWriter } from '../write/ply.js';
import { type Output, openSink } from '../write/sink.js';
import { factsOf } from './deliver.js';
import { Job } from './job.js';
import { orientedPoints } from './oriented-points.js';
import { type Outcome, outcomeOf } from './outcome.js';
import { prepare, scanOf, sourcesFor } from './prepare.js';

/** Writes the points as PLY, each with an oriented normal. They come out in spatial order. */
export async function normals(inputs: Input | Input[], output: Output, options: Options = {}): Promise<Outcome> {
  const checked = checkOptions(options);
  if (formatFor(output, { format: checked.format }) !== FORMATS.ply)
    throw new HermeshError('usage', 'Oriented points are written as PLY. End the name in .ply.');
  return Job.run(checked, async (job) => {
    const sink = job.hold(openSink(output, (error) => job.fail(error)));
    const { points, subject } = await prepare(
      job,
      await scanOf(job, await sourcesFor(job, inputs, typeof output === 'string' ? [output] : [])),
    );
    const writer = plyWriter({
      ...factsOf(subject),
      expectedVertices: 0,
      ascii: checked.ascii,
      pointsOnly: { isNarrow: points.index.isNarrow },
      sink,
      spool: (name) => job.spool(name),
    });
    for await (const chunk of orientedPoints(job, points, subject.recipe)) {
      await writer.add(chunk);
      release(...Object.values(chunk));
    }
    await writer.finish((count, total) => job.progress({ stage: 'write', count, fraction: count / total }));
    await sink.commit();
    return outcomeOf(job, subject);
  });
}
