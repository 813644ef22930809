// Meshes the centres, tile by tile.

import { CELL_SIDE } from '../../core/cells.js';
import { BRICK } from '../../core/lattice.js';
import type { Recipe } from '../../core/recipe.js';
import type { Job } from '../../engine/job.js';
import { blockTask } from '../../engine/task.js';
import { forEachTile, type Points, type TileInput, type TilePass } from '../../engine/tiles.js';
import { type MeshInput, meshTile } from '../../field/mesh-tile.js';
import { fieldReach, meshMargin } from '../../field/reach.js';
import type { AttributeName } from '../../mesh/attributes.js';
import { parkPatch } from '../../mesh/parked.js';
import type { PlacedPatch } from '../../mesh/patch.js';
import type { MeshWants } from '../../mesh/source.js';
import { patchesOf } from '../patches.js';

/** The model's records tell of the nodes next to them. A tile's patches fit any budget. */
const TOWN_PASS = { margin: { plan: 5, height: Infinity }, reach: 2, widest: CELL_SIDE * BRICK };

export function meshPass({ settings, town }: Recipe): TilePass {
  if (town) return { stage: 'mesh', voxel: settings.voxel, ...TOWN_PASS };
  return { stage: 'mesh', voxel: settings.voxel, margin: meshMargin(settings), reach: fieldReach(settings) };
}

/** What the tasks of all tiles share. */
export function meshInputOf(
  { settings, paint, hasClasses, town }: Recipe,
  asked: AttributeName[],
): Omit<MeshInput, keyof TileInput> {
  return { settings, paint, hasClasses, town, extra: asked.includes('confidence') ? 'confidence' : undefined };
}

/** With a `side`, in bricks, it gives a patch for each cell. */
export const MESH_TILE = blockTask(
  'meshTile',
  async (input: MeshInput & { side?: number }, { kernel, destination }) => {
    const { side } = input;
    const patches: PlacedPatch[] = [];
    for await (const placed of side
      ? patchesOf(kernel, { ...input, side })
      : [{ patch: await meshTile(kernel, input) }])
      patches.push(
        await parkPatch(placed, destination && { ...destination, key: `${destination.key}-${patches.length}.patch` }),
      );
    return patches;
  },
);

/** The whole mesh, in brick order. */
export async function* meshPatches(
  job: Job,
  centres: Points,
  recipe: Recipe,
  wants: MeshWants,
): AsyncGenerator<PlacedPatch> {
  const shared = {
    ...meshInputOf(recipe, wants.attributes),
    side: wants.byCell || recipe.town ? CELL_SIDE : undefined,
  };
  const tiles = forEachTile(job, centres, meshPass(recipe), (input, options) =>
    job.executor.run(MESH_TILE, { ...shared, ...input }, options),
  );
  for await (const patches of tiles) yield* patches;
}
