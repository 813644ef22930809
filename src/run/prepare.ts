// From inputs to surveyed points, and the recipe for meshing them.

import { HermeshError } from '../core/errors.js';
import type { CheckedOptions } from '../core/options.js';
import { counted } from '../core/wording.js';
import { chooseOrientation, type Orientation } from '../prepare/choose-orientation.js';
import { checkFill, chooseSettings, estimateVertices } from '../prepare/choose-settings.js';
import { coverTolerance } from '../prepare/cover.js';
import { disagreement } from '../prepare/evidence.js';
import { choosePaint, type Paint } from '../prepare/paint.js';
import type { Recipe } from '../prepare/recipe.js';
import { type Input, listSources, type Source } from '../read/inputs.js';
import { isOurResult } from '../write/formats.js';
import { realOutputPath } from '../write/sink.js';
import type { Subject } from './deliver.js';
import type { Job } from './job.js';
import { readInput, type Scan, startReading, surveyInput } from './load.js';
import { originNear } from './refine.js';
import type { Points } from './tiles.js';

const TOLERABLE_DISAGREEMENT = 0.02;

export interface Prepared {
  points: Points;
  subject: Subject;
}

export function paintFor({ options }: Job, { sites, store }: Scan): Paint | undefined {
  const intensities = sites.flatMap(({ neighbours }) => neighbours.flatMap(({ intensity }) => intensity ?? []));
  return choosePaint(options.color, store.sources, intensities);
}

export async function chooseRecipe(
  job: Job,
  scan: Scan & { mayGrow?: boolean },
  options: CheckedOptions = job.options,
): Promise<Recipe> {
  const lengths = chooseSettings(scan, options);
  checkFill(options.fill, scan, lengths);
  // Telling us where the sensor stood is asking for it to be used.
  const orientation = await chooseOrientation(scan, options.orient ?? (options.sensor ? 'sensor' : 'auto'));
  const disagreeing = orientation?.distrustsGiven ? 0 : disagreement(scan);
  if (disagreeing > TOLERABLE_DISAGREEMENT * (scan.noise.inNormals ? 5 : 1)) {
    job.notice(
      `The given normals disagree: ${Math.round(100 * disagreeing)}% of neighbours face opposite ways. --orient propagate, up or sensor repairs them.`,
    );
  }
  return {
    settings: { ...lengths, orient: orientation?.orient ?? 'given' },
    orientation,
    paint: paintFor(job, scan),
    walls: options.walls,
    coverTolerance: options.centers === 'cover' ? coverTolerance(scan.index.bounds, lengths.voxel) : undefined,
    fill: options.fill,
  };
}

export function noteOrientation(job: Job, { kept, withNormals }: Scan, orientation: Orientation | undefined): void {
  if (!orientation?.reason) return;
  const subject = withNormals > 0 ? `normals for the ${counted(kept - withNormals, 'point')} without one` : 'normals';
  job.notice(`Estimating ${subject}: ${orientation.reason} (--orient ${orientation.orient}).`);
}

/** An earlier result in an input folder is not input. Naming a file as both is a mistake. */
async function withoutResult(
  job: Job,
  sources: Source[],
  result: string,
  role: 'output' | 'report',
): Promise<Source[]> {
  const path = realOutputPath(result);
  const clash = sources.find((source) => source.path === path);
  if (!clash) return sources;
  if (!clash.found || !(await isOurResult(clash.name))) {
    throw new HermeshError(
      'usage',
      `${clash.name} is both an input and the ${role}. Choose another name for the ${role}.`,
    );
  }
  job.notice(`${clash.name}: passed over: it is the ${role}.`);
  return sources.filter((source) => source !== clash);
}

/** `outputs` are the paths that the run will write. */
export async function sourcesFor(job: Job, inputs: Input | Input[], outputs: string[]): Promise<Source[]> {
  const { report } = job.options;
  let sources = await listSources(inputs);
  for (const output of outputs) sources = await withoutResult(job, sources, output, 'output');
  return report ? withoutResult(job, sources, report, 'report') : sources;
}

export async function scanOf(job: Job, sources: Source[]): Promise<Scan> {
  return surveyInput(job, await readInput(startReading(job, true), sources));
}

export function pointsOf({ index, spacing, kept }: Scan): Points {
  return { index, spacing, count: kept, standFor: kept };
}

export function subjectOf(scan: Scan, recipe: Recipe): Subject {
  const {
    kept,
    skipped,
    crs,
    index: { bounds },
  } = scan;
  const expectedVertices = estimateVertices(scan, recipe.settings.voxel);
  return { recipe, points: kept, skipped, bounds, crs, expectedVertices, anchor: originNear(bounds) };
}

export async function prepare(job: Job, scan: Scan, options?: CheckedOptions): Promise<Prepared> {
  const recipe = await chooseRecipe(job, scan, options);
  noteOrientation(job, scan, recipe.orientation);
  return { subject: subjectOf(scan, recipe), points: pointsOf(scan) };
}
