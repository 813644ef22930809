// Meshes a tile of the closed-form field: a pure function of blocks, a tile and the settings.

import { type Cell, CellSet, cellAt, tileOfCell } from '../core/cells.js';
import { MEASURE_CONFIDENCE, SEAM } from '../core/kernel-constants.js';
import { BRICK, grown, parentTile, type Tile } from '../core/lattice.js';
import type { Kernel } from '../kernel/kernel.js';
import { readRecord } from '../kernel/record-io.js';
import { PatchArrays } from '../kernel/records.js';
import { noAttributes } from '../mesh/attributes.js';
import { BORDER, type Patch, unowned, type Vertices } from '../mesh/patch.js';
import type { BlockRef } from '../store/block.js';
import { type FieldInput, gatherTile } from './gather.js';
import { blendedPaint, paintByClass, usesClasses } from './paint.js';
import { meshMargin } from './reach.js';

export interface MeshInput extends Omit<FieldInput, 'orientation'> {
  /** One of the kernel's `MEASURE` constants. Only confidence goes into a patch. */
  measure?: number;
  /** With gaps, in voxels: a vertex that is no farther from the points is not wanted. */
  leastGap?: number;
  /** Whether surface is wanted as far as supports reach, and not only where the points back it. */
  reachesIntoGaps?: boolean;
  /** The outermost voxels of the tile that are not wanted. */
  inset?: number;
  /** Set if the surface must meet that of other levels: the blocks that the next coarser one needs where it does. */
  seamBlocks?: BlockRef[];
}

async function begin(kernel: Kernel, input: MeshInput, seams?: Uint8Array): Promise<void> {
  const { settings, measure, leastGap, inset, reachesIntoGaps } = input;
  const copy = kernel.take('uint8', seams?.length ?? 0);
  copy.set(seams ?? []);
  await gatherTile(kernel, input, meshMargin(settings), {
    measure,
    leastGap,
    inset,
    reachesIntoGaps,
    joinsLevels: input.seamBlocks !== undefined,
    seams: copy.byteOffset,
    seamsEnd: copy.byteOffset + copy.length,
    hasFittedNormals: settings.orient !== 'given',
  });
  kernel.beginMeshing();
}

/** The next coarser level's signs and vertices, where it meets the tile's. */
async function findSeams(kernel: Kernel, input: MeshInput): Promise<Uint8Array | undefined> {
  const { seamBlocks: blocks = [], tile } = input;
  if (blocks.length === 0) return undefined;
  await begin(kernel, { ...input, tile: parentTile(tile), blocks, roles: SEAM });
  const first = kernel.saveSeams();
  const seams = kernel.copy('uint8', first, kernel.takeScratch(0) - first);
  kernel.clear();
  return seams;
}

function readVertices(kernel: Kernel, made: PatchArrays, input: MeshInput): Vertices {
  const { vertexCount: count } = made;
  const vertices: Vertices = {
    positions: kernel.copy('float64', made.positions, 3 * count),
    normals: kernel.copy('float32', made.normals, 3 * count),
    ...noAttributes(),
    ...unowned(),
    colors: kernel.copy('uint8', made.colors, blendedPaint(input) ? 3 * count : 0),
    confidence: kernel.copy('uint8', made.measures, input.measure === MEASURE_CONFIDENCE ? count : 0),
    classes: kernel.copy('uint8', made.classes, usesClasses(input) ? count : 0),
  };
  if (input.paint?.by === 'class') paintByClass(vertices);
  return vertices;
}

function readPatch(kernel: Kernel, made: PatchArrays, input: MeshInput): Patch {
  return {
    ...readVertices(kernel, made, input),
    triangles: kernel.copy('uint32', made.triangles, 3 * made.triangleCount),
    pieceOf: kernel.copy('uint32', made.pieceOf, made.vertexCount),
    pieceAreas: kernel.copy('float64', made.pieceAreas, made.pieceCount),
    border: kernel.copy('int32', made.border, BORDER.length * made.borderCount),
  };
}

async function beginTile(kernel: Kernel, input: MeshInput): Promise<void> {
  await begin(kernel, input, await findSeams(kernel, input));
}

function meshColumns(kernel: Kernel, { low, high }: Tile): PatchArrays {
  return readRecord(kernel.memory, kernel.meshPart(low[0], low[1], high[0], high[1]), PatchArrays);
}

export async function meshTile(kernel: Kernel, input: MeshInput): Promise<Patch> {
  await beginTile(kernel, input);
  return readPatch(kernel, meshColumns(kernel, input.tile), input);
}

/** The vertices of the tile and of so many voxels round it, a multiple of 4. Those at the outer edge are not to be trusted. */
export async function sampleWithRing(
  kernel: Kernel,
  input: MeshInput & { measure: number },
  ring: number,
): Promise<{ vertices: Vertices; measures: Uint8Array }> {
  const wider = { ...input, tile: grown(input.tile), inset: BRICK - ring };
  await beginTile(kernel, wider);
  const made = meshColumns(kernel, wider.tile);
  return {
    vertices: readVertices(kernel, made, wider),
    measures: kernel.copy('uint8', made.measures, made.vertexCount),
  };
}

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
  await beginTile(kernel, input);
  for (const cell of input.cells ?? cellsWithBricks(kernel, input)) {
    const patch = readPatch(kernel, meshColumns(kernel, tileOfCell(cell, input.side)), input);
    if (patch.triangles.length > 0) yield { cell, patch };
  }
}
