import { worldBox } from '../../core/lattice.js';
import type { Recipe } from '../../core/recipe.js';
import { release } from '../../core/release.js';
import { blockTask } from '../../engine/task.js';
import { segmentsOf, storeEachTile, type TileInput } from '../../engine/tiles.js';
import { readCentres, storeCentres } from '../centres.js';
import { centresIn, type Pass, type Stage } from '../stage.js';
import { columnsOf, objectsOf } from './centre.js';
import { WALL_MARGIN, withWalls } from './walls.js';

/** What a centre costs a thread as an object, garbage included. */
const BYTES_PER_CENTRE = 700;

const RAISE_WALLS = blockTask('raiseWalls', async ({ tile, blocks, voxel }: TileInput & { voxel: number }, context) => {
  const most = context.heapBytes / BYTES_PER_CENTRE;
  const scanned = await readCentres(context.kernel, blocks, worldBox(tile, voxel, WALL_MARGIN), voxel, most);
  const centres = columnsOf(withWalls(objectsOf(scanned), tile, most), scanned);
  release(...Object.values(scanned.columns));
  return storeCentres(centres, voxel, context);
});

export const wallsStage: Stage = {
  tasks: [RAISE_WALLS],
  passes({ walls, settings: { voxel } }: Recipe): Pass[] {
    const run: Pass['run'] = async (job, points, pass) =>
      centresIn(await segmentsOf(storeEachTile(job, points, pass, RAISE_WALLS, { voxel })), points, voxel);
    return walls
      ? [{ stage: 'walls', voxel, margin: WALL_MARGIN, reach: WALL_MARGIN.plan, bytesPerCentre: BYTES_PER_CENTRE, run }]
      : [];
  },
};
