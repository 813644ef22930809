// The one driver: it meshes some cells, or everything.

import { CELL_SIDE, type Cell, compareCells, levelOf, tileOfCell } from '../core/cells.js';
import { scaleOf, type Tile } from '../core/lattice.js';
import { type Area, areaOfTile, Region, widened } from '../core/region.js';
import type { RunOptions } from '../engine/executor.js';
import type { Job } from '../engine/job.js';
import { blockTask } from '../engine/task.js';
import { forEachTile, type Points } from '../engine/tiles.js';
import type { WantedCells } from '../field/mesh-tile.js';
import type { Kernel } from '../kernel/kernel.js';
import { parkPatch } from '../mesh/parked.js';
import type { PlacedPatch } from '../mesh/patch.js';
import { tiledMethodOf } from '../methods/index.js';
import type { MesherInput } from '../methods/method.js';
import { type PointSupply, type Route, runPasses } from './passes.js';

export interface Request<Result> extends Partial<WantedCells> {
  hasConfidence: boolean;
  /** Starts a task that calls `patchesOf`, and does with the patches what the caller needs. */
  run(input: MesherInput, options: RunOptions): Promise<Result[]>;
}

export async function* patchesOf(kernel: Kernel, input: MesherInput): AsyncGenerator<PlacedPatch> {
  yield* (await tiledMethodOf(input.recipe)).patches(kernel, input);
}

export const MESH_TILE = blockTask('meshTile', async (input: MesherInput, { kernel, destination }) => {
  const patches: PlacedPatch[] = [];
  for await (const placed of patchesOf(kernel, input))
    patches.push(
      await parkPatch(placed, destination && { ...destination, key: `${destination.key}-${patches.length}.patch` }),
    );
  return patches;
});

function meets({ low, high, level = 0 }: Tile, cell: Cell, side: number): boolean {
  const [x, y] = cell;
  return (
    level === levelOf(cell) &&
    [x, y].every((place, axis) => (place + 1) * side > low[axis] && place * side < high[axis])
  );
}

/**
 * Runs the passes, whose result is `made`, and gives what the tiles make of that: in brick order. Everything, on several levels, comes
 * in the order of cells.
 */
export async function meshRegion<Result extends { cell?: Cell }>(
  job: Job,
  route: Route,
  supply: PointSupply,
  { cells, hasConfidence, run, side = route.map && CELL_SIDE }: Request<Result>,
): Promise<{ made: Points; results: AsyncGenerator<Result> }> {
  const { recipe, method, map, meshPass, reaches } = route;
  const { voxel } = recipe.settings;
  const areaOfCell = (cell: Cell): Area => areaOfTile(tileOfCell(cell, side ?? CELL_SIDE), voxel);
  const { margin } = reaches[reaches.length - 1];
  const needed =
    cells && new Region(cells.map((cell) => widened(areaOfCell(cell), margin.plan * voxel * scaleOf(levelOf(cell)))));
  const { points: made, own } = await runPasses(job, route, supply, needed);

  function regionAt(level: number): Region | null {
    const areas = (cells as Cell[]).filter((cell) => levelOf(cell) === level).map(areaOfCell);
    return areas.length > 0 ? new Region(areas) : null;
  }

  async function* results(): AsyncGenerator<Result> {
    const inputFor = method.inputsFor?.(made, recipe, map);
    const pass = { ...meshPass, regionAt: cells && regionAt };
    const tiles = forEachTile(job, made, pass, async (input, options, _, first) => {
      const wanted = cells?.filter((cell) => meets(input.tile, cell, side as number));
      const whole = { recipe, hasConfidence, side, cells: wanted, ...input, ...inputFor?.(input.tile) };
      return { first, results: await run(whole, options) };
    });
    // A tile's later cells wait for those of other levels that lie between them.
    const [isOrdered, waiting] = [map && !cells, [] as Result[]];
    for await (const tile of tiles) {
      waiting.push(...tile.results);
      if (isOrdered) waiting.sort((a, b) => compareCells(a.cell as Cell, b.cell as Cell));
      while (waiting.length > 0 && (!isOrdered || compareCells(waiting[0].cell as Cell, tile.first) <= 0))
        yield waiting.shift() as Result;
    }
    yield* waiting;
    await job.discard(own);
  }
  return { made, results: results() };
}
