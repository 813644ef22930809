import { type Cell, CellSet, cellAt, tileOfCell } from '../core/cells.js';
import type { Kernel } from '../kernel/kernel.js';
import type { Patch } from '../mesh/patch.js';
import { type MeshInput, partMesher } from './mesh-tile.js';

/** The cells of a tile that are wanted. Of a cell that is larger than the tile, the tile's part is meshed. */
export interface WantedCells {
  /** In bricks. */
  side: number;
  /** In order. Default: all. */
  cells?: Cell[];
}

type CellsInput = MeshInput & WantedCells;

function cellsWithBricks(kernel: Kernel, { side, tile }: CellsInput): Cell[] {
  const cells = new CellSet(side);
  for (let rank = 0; rank < kernel.countBricks(); rank++) {
    const [x, y] = [0, 1].map((axis) => Math.floor(kernel.brickKey(rank, axis) / side));
    if (kernel.isInTile(rank)) cells.add(cellAt(x, y, tile.level));
  }
  return cells.inOrder();
}

/** A patch for each cell that has surface. */
export async function* meshCells(kernel: Kernel, input: CellsInput): AsyncGenerator<{ cell: Cell; patch: Patch }> {
  const meshPart = await partMesher(kernel, input);
  for (const cell of input.cells ?? cellsWithBricks(kernel, input)) {
    const patch = meshPart(tileOfCell(cell, input.side));
    if (patch.triangles.length > 0) yield { cell, patch };
  }
}
