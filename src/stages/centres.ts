// Oriented centres as the stages after the normals handle them: a tile's worth at a time, as columns.

import { ARRAY_TYPES, COLUMNS, type ColumnName, type PointBatch, pointsAt, type Values } from '../core/batch.js';
import { AXES, type Bounds } from '../core/bounds.js';
import { latticePlace, worldPlace } from '../core/lattice.js';
import type { Recipe } from '../core/recipe.js';
import { release } from '../core/release.js';
import { type StoredPoints, storePoints, type TaskContext } from '../engine/task.js';
import { blendedPaint, usesClasses } from '../field/paint.js';
import { type Kernel, OutOfRoom } from '../kernel/kernel.js';
import type { Vertices } from '../mesh/patch.js';
import { type BlockRef, LARGEST_BLOCK, readBlock } from '../store/block.js';

/** Positions are on the lattice, in voxels. */
export interface Centres extends PointBatch {
  columns: PointBatch['columns'] & { normal: Values };
}

/** In the order in which they break a tie between two centres. */
const CENTRE_COLUMNS: ColumnName[] = ['position', 'normal', 'color', 'class', 'foliage', 'madeUp'];

function emptyCentres(blocks: BlockRef[], capacity: number): Centres {
  const present = new Set(blocks.flatMap(({ segment }) => segment.columns.map(({ name }) => name)));
  const names = CENTRE_COLUMNS.filter((name, at) => at < 2 || present.has(name));
  const columns = names.map((name) => [name, new ARRAY_TYPES[COLUMNS[name].type](COLUMNS[name].width * capacity)]);
  return { count: 0, columns: Object.fromEntries(columns) };
}

/** Appends the points that `rows` lists. */
function append(centres: Centres, { columns }: PointBatch, rows: number[]): void {
  for (const [name, into] of Object.entries(centres.columns) as [ColumnName, Values][]) {
    const { width, none = 0 }: { width: number; none?: number } = COLUMNS[name];
    const values = columns[name];
    let to = width * centres.count;
    for (const row of rows)
      for (let part = 0; part < width; part++) into[to++] = values ? values[width * row + part] : none;
  }
  centres.count += rows.length;
}

/** By every value in turn, so that even centres at one place have one order. */
function sortedRows({ count, columns }: Centres): Uint32Array {
  const keys = CENTRE_COLUMNS.flatMap((name) =>
    columns[name] ? { values: columns[name], width: COLUMNS[name].width } : [],
  );
  return Uint32Array.from({ length: count }, (_, row) => row).sort((a, b) => {
    for (const { values, width } of keys) {
      for (let part = 0; part < width; part++) {
        const difference = values[width * a + part] - values[width * b + part];
        if (difference) return difference;
      }
    }
    return 0;
  });
}

/** The centres in a box of the world, in an order that does not depend on the store's. More than `most` do not fit. */
export async function readCentres(
  kernel: Kernel,
  blocks: BlockRef[],
  { min, max }: Bounds,
  voxel: number,
  most: number,
): Promise<Centres> {
  const space = kernel.take('uint8', LARGEST_BLOCK);
  const total = blocks.reduce((sum, { count }) => sum + count, 0);
  const centres = emptyCentres(blocks, Math.min(Math.floor(most), total));
  for (const block of blocks) {
    const batch = await readBlock(block, space);
    const { position } = batch.columns;
    const rows: number[] = [];
    for (let point = 0; point < block.count; point++)
      if (AXES.every((axis) => position[3 * point + axis] >= min[axis] && position[3 * point + axis] <= max[axis]))
        rows.push(point);
    if (centres.count + rows.length > most) {
      release(...Object.values(centres.columns));
      throw new OutOfRoom();
    }
    append(centres, batch, rows);
  }
  const { position } = centres.columns;
  for (let at = 0; at < 3 * centres.count; at++) position[at] = latticePlace(position[at], voxel);
  const sorted = pointsAt(centres, sortedRows(centres)) as Centres;
  release(...Object.values(centres.columns));
  return sorted;
}

/** Uses the centres up. */
export function storeCentres(centres: Centres, voxel: number, context: TaskContext, level = 0): Promise<StoredPoints> {
  const { position } = centres.columns;
  for (let at = 0; at < position.length; at++) position[at] = worldPlace(position[at], voxel, level);
  return storePoints(centres, context);
}

/** The vertices of a sampled surface as points, without copying. */
export function verticesAsPoints(
  { positions, normals, colors, classes }: Vertices,
  recipe: Pick<Recipe, 'paint' | 'hasClasses'>,
): PointBatch {
  const columns = {
    position: positions,
    normal: normals,
    color: blendedPaint(recipe) && colors,
    class: usesClasses(recipe) ? classes : undefined,
  };
  return { count: positions.length / 3, columns };
}
