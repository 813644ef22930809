// Chooses the recipe for meshing a scan, from its survey and the options.

import type { CheckedOptions } from '../core/options.js';
import type { Orientation, Paint, Recipe } from '../core/recipe.js';
import { counted } from '../core/wording.js';
import type { Job } from '../engine/job.js';
import { choosePaint } from '../field/paint.js';
import { areFrames, chooseFusion } from './choose-fusion.js';
import { chooseLevels } from './choose-levels.js';
import { chooseOrientation } from './choose-orientation.js';
import { checkFill, chooseSettings, coverTolerance } from './choose-settings.js';
import { chooseTown } from './choose-town.js';
import { looksSolid } from './evidence.js';
import { disagreement } from './given-normals.js';
import type { Scan } from './scan.js';

const TOLERABLE_DISAGREEMENT = 0.02;
const FAULTS = { directions: 'do not follow the surface', signs: 'disagree about the side' };

export function paintFor({ options }: Job, { samples, store }: Scan): Paint | undefined {
  const intensities = samples.flatMap(({ neighbours }) => neighbours.flatMap(({ intensity }) => intensity ?? []));
  return choosePaint(options.color, store.sources, intensities);
}

async function chooseSurface(job: Job, scan: Scan & { mayGrow?: boolean }, options: CheckedOptions): Promise<Recipe> {
  if (options.town) {
    const town = await chooseTown(scan, options);
    if (town) return { ...town, paint: paintFor(job, scan), hasClasses: true, hasLayers: true, isTerrain: true };
    job.notice('The scan is not of land seen from above, so it is meshed plainly and not as a town.');
  }
  const isFrames = areFrames(scan, options);
  const lengths = chooseSettings(scan, options, isFrames);
  checkFill(options.fill, scan, lengths);
  // Telling us where the sensor stood is asking for it to be used.
  const orientation = await chooseOrientation(scan, options.orient ?? (options.sensor ? 'sensor' : 'auto'));
  const disagreeing = orientation?.distrustsGiven ? 0 : disagreement(scan);
  if (disagreeing > TOLERABLE_DISAGREEMENT * (scan.noise.inNormals ? 5 : 1)) {
    job.notice(
      `The given normals disagree: ${Math.round(100 * disagreeing)}% of neighbours face opposite ways. --orient propagate, up or sensor repairs them.`,
    );
  }
  if (looksSolid(scan))
    job.notice('The points fill a volume, and lie on no surface. The mesh can only be a rough shell round them.');
  return {
    settings: { ...lengths, orient: orientation?.orient ?? 'given' },
    levels: isFrames ? undefined : chooseLevels(scan, options),
    orientation: orientation && isFrames && lengths.smooth === 0 ? { ...orientation, flattens: true } : orientation,
    paint: paintFor(job, scan),
    hasClasses: scan.classified > 0,
    coverTolerance: options.centers === 'cover' ? coverTolerance(scan.index.bounds, lengths.voxel) : undefined,
    fill: options.fill,
  };
}

export async function chooseRecipe(
  job: Job,
  scan: Scan & { mayGrow?: boolean },
  options: CheckedOptions = job.options,
): Promise<Recipe> {
  const recipe = await chooseSurface(job, scan, options);
  return { ...recipe, fusion: chooseFusion(scan, options, recipe) };
}

export function noteOrientation(job: Job, { kept, withNormals }: Scan, orientation: Orientation | undefined): void {
  if (!orientation?.reason) return;
  const { repairs, reason, orient } = orientation;
  const missing = withNormals > 0 ? `normals for the ${counted(kept - withNormals, 'point')} without one` : 'normals';
  job.notice(
    repairs
      ? `The given normals ${FAULTS[repairs]}, so they are repaired: ${reason} (--orient ${orient}). --orient given keeps them.`
      : `Estimating ${missing}: ${reason} (--orient ${orient}).`,
  );
}

/** As `chooseRecipe`, and tells the user how normals will get their side. */
export async function announceRecipe(job: Job, scan: Scan, options?: CheckedOptions): Promise<Recipe> {
  const recipe = await chooseRecipe(job, scan, options);
  noteOrientation(job, scan, recipe.orientation);
  return recipe;
}
