// Suits a project's recipe to the points that it has, as they come and go.

import { inputError } from '../../core/errors.js';
import type { CheckedOptions, Options } from '../../core/options.js';
import type { Orientation, StagedRecipe } from '../../core/recipe.js';
import type { Job } from '../../engine/job.js';
import type { StoredSource } from '../../store/store.js';
import { carvingConflict } from '../../survey/choose-fusion.js';
import { orientationFor } from '../../survey/choose-recipe.js';
import { coverTolerance } from '../../survey/choose-settings.js';
import type { Addition, Holding } from '../method.js';

export interface HrbfRecipe extends StagedRecipe {
  method: 'hrbf';
  remembered: {
    /** It is chosen when normals are first needed, and stays while they are not. */
    orientation?: Orientation;
  };
}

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

export async function suit(
  job: Job,
  recipe: HrbfRecipe,
  { sources, bounds, options, addition }: Holding,
): Promise<HrbfRecipe> {
  const { settings, fusion } = recipe;
  let { orientation } = recipe.remembered;
  if (addition) {
    if (job.options.poses && addition.earlier.length > 0 && !fusion?.carves && options.carve === undefined)
      job.notice('The project began without poses or --carve, so moving things are not carved from it.');
    orientation = await orientationAfter(job, orientation, addition);
  }
  const needed = orientation?.distrustsGiven || sources.some(lacksNormals) ? orientation : undefined;
  return {
    ...recipe,
    settings: { ...settings, orient: needed?.orient ?? 'given' },
    orientation: needed,
    coverTolerance: options.centers === 'cover' ? coverTolerance(bounds, settings.voxel) : undefined,
    remembered: { orientation },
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
