import { type Cell, tileOfCell } from '../../core/cells.js';
import type { Kernel } from '../../kernel/kernel.js';
import type { Patch } from '../../mesh/patch.js';
import type { TileTask } from './gather.js';
import { partMesher } from './mesh-tile.js';

export interface CellsTask extends TileTask {
  /** In order. Of a cell that is larger than the tile, the tile's part is meshed. */
  cells: Cell[];
  /** In bricks. */
  side: number;
}

/** A patch for each cell that has surface. */
export async function* meshCells(kernel: Kernel, task: CellsTask): AsyncGenerator<{ cell: Cell; patch: Patch }> {
  const meshPart = await partMesher(kernel, task);
  for (const cell of task.cells) {
    const patch = meshPart(tileOfCell(cell, task.side));
    if (patch.triangles.length > 0) yield { cell, patch };
  }
}
