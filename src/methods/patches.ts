// A recipe's patches for a tile, cell by cell: of the closed-form field, or of a town's model.

import type { Cell } from '../core/cells.js';
import { type CellsInput, meshCells } from '../field/mesh-cells.js';
import type { Kernel } from '../kernel/kernel.js';
import type { Patch } from '../mesh/patch.js';

export async function* patchesOf(kernel: Kernel, input: CellsInput): AsyncGenerator<{ cell: Cell; patch: Patch }> {
  yield* input.town ? (await import('./town/mesh-town.js')).meshTown(input) : meshCells(kernel, input);
}
