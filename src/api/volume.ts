import { HermeshError } from '../core/errors.js';
import { checkRunOptions } from '../core/option-checks.js';
import { checkOptions } from '../core/option-schema.js';
import type { Options } from '../core/options.js';
import { transformOf } from '../crs/conversion.js';
import { crsText, unitName } from '../crs/crs.js';
import { Job } from '../engine/job.js';
import { clipIn, type Ring, readClip } from '../ingest/clip.js';
import type { Input } from '../ingest/inputs.js';
import { type Output, openSink, type Sink } from '../io/sink.js';
import { writeGeoTiff } from '../output/raster/geotiff.js';
import { RASTER_MEMORY } from '../output/raster/terrain.js';
import { type Measurement, type Measuring, measureVolume } from '../output/volume/measure.js';
import { type Surveys, withSurveys } from './surveys.js';

export interface VolumeOptions extends Options {
  /** Where to write the height above the base, as GeoTIFF. */
  output?: Output;
}

export interface Volume extends Measurement {
  /** `toe`, the level, or the other survey's path. */
  base: string | number;
  /** Of lengths, such as `metres`. Null if the points do not say. */
  unit: string | null;
  crs: string | null;
}

/** Refuses what needs a map, if the points had to be turned upright. */
function checkUpright({ plan, clip }: Surveys, base: Volume['base'], writes: boolean): void {
  const basis = plan?.conversion.basis;
  const needsMap = clip ? '--clip' : writes ? 'GeoTIFF' : typeof base === 'number' && !basis?.up && `--base ${base}`;
  if (basis && needsMap)
    throw new HermeshError(
      'usage',
      `${needsMap} needs points on a map with z up, not Earth-centred ones or those with --up.`,
    );
}

/** In the coordinates that the points were converted to. */
async function outlineOf(job: Job, { clip, crs, plan }: Surveys): Promise<Measuring['clip']> {
  if (!clip) return undefined;
  const file = readClip(clip);
  const polygons = await clipIn(file, crs, (message) => job.notice(message));
  const transform = plan && (await transformOf(plan.conversion));
  const converted = (ring: Ring): Ring => ring.map(([x, y]) => (transform?.apply([x, y]) ?? [x, y]) as Ring[number]);
  return { file: clip, names: file.names, polygons: polygons.map((rings) => rings.map(converted)) };
}

async function measure(job: Job, found: Surveys, base: Volume['base'], sink?: Sink): Promise<Volume> {
  const { surveys, plan } = found;
  const crs = plan?.crs ?? found.crs;
  checkUpright(found, base, Boolean(sink));
  if (crs && typeof base === 'number' && plan && plan.conversion.heightScale !== 1)
    job.notice(`--base ${base} is taken as a height in ${unitName(crs.unit)}, which the points' own are converted to.`);
  const { change, ...measurement } = await measureVolume(job, {
    survey: surveys[0],
    base: surveys[1] ?? (typeof base === 'number' ? base : 'toe'),
    clip: await outlineOf(job, found),
    pixel: job.options.pixel,
    wantsChange: Boolean(sink),
  });
  if (sink && change) {
    job.clock.enter('write');
    // Differences of height have no vertical datum.
    const target = { sink, spool: job.spool('tiles'), crs: crs && { ...crs, verticalCode: undefined } };
    if (!(await writeGeoTiff(change, target)))
      throw new HermeshError('usage', `The outline fills no pixel of ${change.pixel}. Give a shorter --pixel.`);
    await sink.commit();
  }
  return { ...measurement, base, unit: crs ? unitName(crs.unit) : null, crs: crs ? crsText(crs) : null };
}

/** Measures what lies above and below a base. The input is points, or one project. */
export async function volume(inputs: Input | Input[], { output, ...options }: VolumeOptions = {}): Promise<Volume> {
  const checked = checkOptions(options);
  checkRunOptions({ ...checked, circumstance: 'hermesh volume' }, checked.onNotice);
  const { base = 'toe', clip } = checked;
  const path = typeof output === 'string' ? output : undefined;
  if (path !== undefined && !/\.tiff?$/i.test(path))
    throw new HermeshError('usage', `The difference is written as GeoTIFF. End the name ${path} in .tif.`);
  // A faulty outline should not wait for the points.
  if (clip) readClip(clip);
  const given = [[inputs].flat() as Input[], ...(typeof base === 'string' && base !== 'toe' ? [[base]] : [])];
  const outputs = output === undefined ? [] : [{ path, needs: [RASTER_MEMORY] }];
  return Job.run({ ...checked, color: 'none' }, { inputs: given.flat(), outputs }, (job) => {
    const sink = output === undefined ? undefined : job.hold(openSink(output, (error) => job.fail(error)));
    return withSurveys(job, given, outputs, (found) => measure(job, found, base, sink));
  });
}
