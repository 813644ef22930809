// What `reconstruct` and `normals` share: checking the output, and getting from inputs to oriented points.

import { HermeshError } from '../core/errors.js';
import type { Settings } from '../core/settings.js';
import { counted } from '../core/wording.js';
import { chooseOrientation, type Orientation } from '../prepare/choose-orientation.js';
import { chooseSettings } from '../prepare/choose-settings.js';
import { disagreement } from '../prepare/evidence.js';
import { choosePaint, type Paint } from '../prepare/paint.js';
import { type Input, listSources, type Source } from '../read/inputs.js';
import { isOurResult } from '../write/formats.js';
import { type Output, openSink, realOutputPath, type Sink } from '../write/sink.js';
import type { Job } from './job.js';
import { readInput, type Scan, surveyInput } from './load.js';
import type { Points } from './tiles.js';

const TOLERABLE_DISAGREEMENT = 0.02;

export interface Choices {
  settings: Settings;
  /** Undefined if the given normals serve as they are. */
  orientation?: Orientation;
  paint?: Paint;
}

export interface Prepared extends Choices {
  scan: Scan;
  points: Points;
  sink: Sink;
}

export async function choose(job: Job, scan: Scan): Promise<Choices> {
  const { options } = job;
  const lengths = chooseSettings(scan, options);
  // Telling us where the sensor stood is asking for it to be used.
  const orientation = await chooseOrientation(scan, options.orient ?? (options.sensor ? 'sensor' : 'auto'));
  const disagreeing = orientation?.distrustsGiven ? 0 : disagreement(scan);
  if (disagreeing > TOLERABLE_DISAGREEMENT * (scan.noise.inNormals ? 5 : 1)) {
    job.notice(
      `The given normals disagree: ${Math.round(100 * disagreeing)}% of neighbours face opposite ways. --orient propagate, up or sensor repairs them.`,
    );
  }
  const intensities = scan.sites.flatMap(({ neighbours }) => neighbours.flatMap(({ intensity }) => intensity ?? []));
  const paint = choosePaint(options.color, scan.store.sources, intensities);
  return { settings: { ...lengths, orient: orientation?.orient ?? 'given' }, orientation, paint };
}

/** An earlier result in an input folder is not input. Naming a file as both is a mistake. */
function withoutResult(job: Job, sources: Source[], result: Output | undefined, role: 'output' | 'report'): Source[] {
  const path = typeof result === 'string' ? realOutputPath(result) : undefined;
  const clash = sources.find((source) => path && source.path === path);
  if (!clash) return sources;
  if (!clash.found || !isOurResult(clash.name)) {
    throw new HermeshError(
      'usage',
      `${clash.name} is both an input and the ${role}. Choose another name for the ${role}.`,
    );
  }
  job.notice(`${clash.name}: passed over: it is the ${role}.`);
  return sources.filter((source) => source !== clash);
}

export async function prepare(job: Job, inputs: Input | Input[], output: Output): Promise<Prepared> {
  const { report } = job.options;
  if (report && typeof output === 'string' && realOutputPath(report) === realOutputPath(output)) {
    throw new HermeshError('usage', '--report and -o name the same file.');
  }
  const sources = withoutResult(job, withoutResult(job, await listSources(inputs), output, 'output'), report, 'report');
  const sink = job.hold(openSink(output, (error) => job.fail(error)));
  const scan = await surveyInput(job, await readInput(job, sources, true));
  const choices = await choose(job, scan);
  const { kept, withNormals, index, spacing } = scan;
  if (scan.flagged > 0) job.notice(`Left out ${counted(scan.flagged, 'point')} marked as withheld, noise or invalid.`);
  if (choices.orientation?.reason) {
    const subject = withNormals > 0 ? `normals for the ${counted(kept - withNormals, 'point')} without one` : 'normals';
    job.notice(`Estimating ${subject}: ${choices.orientation.reason} (--orient ${choices.orientation.orient}).`);
  }
  return { ...choices, scan, sink, points: { index, spacing, count: kept, standFor: kept } };
}
