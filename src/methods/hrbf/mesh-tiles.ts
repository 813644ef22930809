// Meshes the centres, tile by tile.

import type { Cell } from '../../core/cells.js';
import { CELL_SIDE, compareCells } from '../../core/cells.js';
import { SEAM } from '../../core/kernel-constants.js';
import type { Tile } from '../../core/lattice.js';
import { BRICK, parentTile, scaleOf, worldBox } from '../../core/lattice.js';
import type { LevelMap } from '../../core/level-map.js';
import type { Recipe } from '../../core/recipe.js';
import type { Job } from '../../engine/job.js';
import { blockTask } from '../../engine/task.js';
import { blockFilter, forEachTile, type Points, type TileInput, type TilePass } from '../../engine/tiles.js';
import { type MeshInput, meshTile } from '../../field/mesh-tile.js';
import { fieldReach, meshMargin, seamReach } from '../../field/reach.js';
import type { AttributeName } from '../../mesh/attributes.js';
import { parkPatch } from '../../mesh/parked.js';
import type { PlacedPatch } from '../../mesh/patch.js';
import type { MeshWants } from '../../mesh/source.js';
import type { BlockRef } from '../../store/block.js';
import { patchesOf } from '../patches.js';

/** The model's records tell of the nodes next to them. A tile's patches fit any budget. */
const TOWN_PASS = { margin: { plan: 5, height: Infinity }, reach: 2, widest: CELL_SIDE * BRICK };

export function meshPass({ settings, town }: Recipe, map?: LevelMap): TilePass {
  const { voxel } = settings;
  if (town) return { stage: 'mesh', voxel, ...TOWN_PASS };
  if (!map) return { stage: 'mesh', voxel, margin: meshMargin(settings), reach: fieldReach(settings) };
  const reach = seamReach(settings);
  return { stage: 'mesh', voxel, margin: { plan: reach, height: reach }, reach, map };
}

/** Gives the `seamBlocks` of a tile. */
export function seamFinder(
  { index }: Points,
  { settings }: Recipe,
  map?: LevelMap,
): (tile: Tile) => BlockRef[] | undefined {
  if (!map) return () => undefined;
  const margin = meshMargin(settings);
  const filters = map.levels.map((level) =>
    blockFilter(index, map, { level, roles: SEAM, length: (margin.plan + 1) * map.voxel * scaleOf(level) }),
  );
  return (tile) => {
    const filter = filters[map.top - 1 - (tile.level ?? 0)];
    const blocks = filter ? index.search(worldBox(parentTile(tile), map.voxel, margin)).filter(filter) : [];
    return blocks.map((block) => index.refOf(block));
  };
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

/** The whole mesh, in brick order, or with levels in the order of cells. */
export async function* meshPatches(
  job: Job,
  centres: Points,
  recipe: Recipe,
  wants: MeshWants,
  map?: LevelMap,
): AsyncGenerator<PlacedPatch> {
  const shared = {
    ...meshInputOf(recipe, wants.attributes),
    side: wants.byCell || recipe.town || map ? CELL_SIDE : undefined,
  };
  const seamsOf = seamFinder(centres, recipe, map);
  const tiles = forEachTile(job, centres, meshPass(recipe, map), async (input, options, _, first) => ({
    first,
    patches: await job.executor.run(MESH_TILE, { ...shared, ...input, seamBlocks: seamsOf(input.tile) }, options),
  }));
  // A tile's later cells wait for those of other levels that lie between them.
  const waiting: PlacedPatch[] = [];
  for await (const { first, patches } of tiles) {
    waiting.push(...patches);
    if (map) waiting.sort((a, b) => compareCells(a.cell as Cell, b.cell as Cell));
    while (waiting.length > 0 && (!map || compareCells(waiting[0].cell as Cell, first) <= 0))
      yield waiting.shift() as PlacedPatch;
  }
  yield* waiting;
}
