import { CELL_SIDE } from '../core/cells.js';
import type { Placed } from '../mesh/patch.js';
import type { TileTask } from '../methods/hrbf/gather.js';
import { fieldReach, meshMargin } from '../methods/hrbf/reach.js';
import type { Recipe } from '../prepare/recipe.js';
import { WORKERS_CHOICE } from './crew.js';
import type { Job } from './job.js';
import type { Order } from './orders.js';
import { forEachTile, type Points, type TileWork } from './tiles.js';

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

/** The whole mesh, in the form that the orders need. */
export async function* meshPatches(job: Job, centres: Points, recipe: Recipe, orders: Order[]): AsyncGenerator<Placed> {
  const { work, task } = meshWork(
    recipe,
    orders.some(({ hasConfidence }) => hasConfidence),
  );
  const byCell = orders.some((order) => order.byCell);
  const tiles = forEachTile(job, centres, {
    ...work,
    run(tile, blocks): Promise<Placed[] | undefined> {
      const whole = { ...task, tile, blocks };
      const side = byCell ? CELL_SIDE : undefined;
      if (job.pool.isCluster) return job.pool.run('storeMesh', { ...whole, side, ...WORKERS_CHOICE });
      return side
        ? job.pool.run('meshCells', { ...whole, side })
        : job.pool.run('meshTile', whole).then((patch) => patch && [{ patch }]);
    },
  });
  for await (const patches of tiles) yield* patches;
}
