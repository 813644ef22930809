import type { TileTask } from '../methods/hrbf/gather.js';
import { fieldReach, meshMargin } from '../methods/hrbf/reach.js';
import type { Recipe } from '../prepare/recipe.js';
import type { TileWork } from './tiles.js';

/** How tiles are planned for meshing, and what all their tasks share. */
export function meshWork(
  { settings, paint, walls }: Recipe,
  hasConfidence: boolean,
): { work: Omit<TileWork<unknown>, 'run'>; task: Omit<TileTask, 'tile' | 'blocks'> } {
  return {
    work: { stage: 'mesh', voxel: settings.voxel, margin: meshMargin(settings), reach: fieldReach(settings) },
    task: { settings, paint, hasWalls: walls, extra: hasConfidence ? 'confidence' : undefined },
  };
}
