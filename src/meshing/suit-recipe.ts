// A project's recipe depends on which sources it has, and not on the order in which they came.

import { isDeepStrictEqual } from 'node:util';
import type { Recipe } from '../core/recipe.js';
import type { Job } from '../engine/job.js';
import { paintByOwnColors } from '../field/paint.js';
import { tiledMethodOf } from '../methods/index.js';
import type { Holding } from '../methods/method.js';

export async function suitRecipe(job: Job, recipe: Recipe, holding: Holding): Promise<Recipe> {
  const { sources, options } = holding;
  const method = await tiledMethodOf(recipe);
  const suited = {
    ...recipe,
    paint: (options.color ?? 'auto') === 'auto' ? paintByOwnColors(sources) : recipe.paint,
    hasClasses: sources.some(({ classified }) => classified > 0),
  };
  return method.suit?.(job, suited, holding) ?? suited;
}

/** Whether the two give the same patches of the points of these sources. */
export function meshesAlike(one: Recipe, other: Recipe, sourceIds: number[]): boolean {
  const essence = ({ paint, remembered: _, ...rest }: Recipe): unknown =>
    JSON.parse(JSON.stringify([rest, paint?.by === 'rgb' ? sourceIds.map((id) => paint.scales[id]) : paint]));
  return isDeepStrictEqual(essence(one), essence(other));
}
