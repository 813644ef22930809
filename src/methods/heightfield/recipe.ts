import type { Vector } from '../../core/bounds.js';
import type { Recipe } from '../../core/recipe.js';
import type { Rbf } from './local-fit.js';

export interface HeightRecipe extends Recipe {
  method: 'heightfield';
  rbf: Rbf;
  interpolates: boolean;
  /** Of the points, in voxels. */
  spacing: number;
  /** The heights of the lowest and the highest point. With `axes` they are known only once the points are turned. */
  heights?: [number, number];
  /** Of the view, unless it is from above. */
  axes?: Vector[];
  /** The widest hole to fill, and a place in each other hole that is to be filled. */
  fill?: number;
  fillAt: number[][];
}
