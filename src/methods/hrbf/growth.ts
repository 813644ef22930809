// Suits a project's recipe to the points that it has, as they come and go.

import { inputError } from '../../core/errors.js';
import type { CheckedOptions, Options } from '../../core/options.js';
import type { Orientation, StagedRecipe } from '../../core/recipe.js';
import type { Settings } from '../../core/settings.js';
import type { Job } from '../../engine/job.js';
import type { StoredSource } from '../../store/store.js';
import { carvingConflict } from '../../survey/choose-fusion.js';
import { orientationFor } from '../../survey/choose-recipe.js';
import { chooseSmooth, coverTolerance } from '../../survey/choose-settings.js';
import type { Addition, Holding } from '../method.js';

export interface HrbfRecipe extends StagedRecipe {
  method: 'hrbf';
  remembered: {
    /** It is chosen when normals are first needed, and stays while they are not. */
    orientation?: Orientation;
    /** Unless `--smooth` was given: the number of points when their noise was last measured. */
    surveyed?: number;
  };
}

/** Meshing all again each time that the points have doubled costs at most as much as adding them did. */
const GROWTH = 2;
/** A smaller rise is the chance of the probes. */
const CLEARLY_WIDER = 1.3;

/** Checks that the new points can be given a side as the project's are. */
async function orientationAfter(
  job: Job,
  orientation: Orientation | undefined,
  { sources, earlier, surveyAlone }: Addition,
): Promise<Orientation | undefined> {
  const bare = sources.filter(lacksNormals);
  const isLost = ({ withSensor }: StoredSource): boolean => withSensor === 0;
  const lost = bare.find(isLost);
  if (lost && orientation?.usesSensors && !orientation.sensor && earlier.length > 0 && !earlier.some(isLost))
    throw inputError(
      lost.name,
      "the project's normals face the sensor, and it names none. Give its position with --sensor.",
    );
  if (orientation || bare.length === 0) return orientation;
  const { orientation: chosen, note } = await orientationFor(await surveyAlone(), 'auto');
  if (note) job.notice(note);
  return chosen;
}

function lacksNormals({ withNormals, kept }: StoredSource): boolean {
  return withNormals < kept;
}

/** One frame can look clean where many overlap in a thick band. So a project measures its noise again as it grows. */
async function smoothAfter(job: Job, { support, smooth }: Settings, { surveyAmongAll }: Addition): Promise<number> {
  const wanted = chooseSmooth(await surveyAmongAll(), support);
  if (wanted <= CLEARLY_WIDER * smooth) return smooth;
  job.notice(`The points are noisier than the first were, so all tiles are meshed again with --smooth ${wanted}.`);
  return wanted;
}

export async function suit(
  job: Job,
  recipe: HrbfRecipe,
  { sources, bounds, options, addition }: Holding,
): Promise<HrbfRecipe> {
  const { settings, fusion } = recipe;
  let [{ orientation, surveyed }, { smooth }] = [recipe.remembered, settings];
  const points = sources.reduce((sum, { kept }) => sum + kept, 0);
  if (addition) {
    if (job.options.poses && addition.earlier.length > 0 && !fusion?.carves && options.carve === undefined)
      job.notice('The project began without poses or --carve, so moving things are not carved from it.');
    orientation = await orientationAfter(job, orientation, addition);
    if (surveyed && job.options.smooth === undefined && points >= GROWTH * surveyed)
      [smooth, surveyed] = [await smoothAfter(job, settings, addition), points];
  }
  const needed = orientation?.distrustsGiven || sources.some(lacksNormals) ? orientation : undefined;
  return {
    ...recipe,
    settings: { ...settings, smooth, orient: needed?.orient ?? 'given' },
    orientation: needed,
    coverTolerance: options.centers === 'cover' ? coverTolerance(bounds, settings.voxel) : undefined,
    remembered: { orientation, surveyed },
  };
}

export function conflictWith(
  { fusion, remembered: { orientation } }: HrbfRecipe,
  { orient, sensor, carve }: CheckedOptions,
  fixed: Options,
): [own: string, asked: string] | undefined {
  const own = orientation?.orient ?? 'given';
  if (orient && ![own, fixed.orient, 'auto'].includes(orient)) return [`--orient ${own}`, `--orient ${orient}`];
  if (sensor && !orient && orientation && !orientation.usesSensors)
    return [`--orient ${own}`, '--orient sensor, by giving --sensor'];
  return carvingConflict(fusion, carve);
}
