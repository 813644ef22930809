import { expect, test } from 'vitest';
import { compareCells, squareOver } from '../../src/core/cells.ts';
import { BRICK, brickOf, compareBricks, latticePlace, splitTile, worldPlace } from '../../src/core/lattice.ts';
import { QuadFold } from '../../src/core/quad-fold.ts';
import { Region } from '../../src/core/region.ts';
import { seeded, shuffled } from '../support/shapes.js';

function bricksOf({ low, high }) {
  const along = (axis) => Array.from({ length: high[axis] - low[axis] }, (_, step) => low[axis] + step);
  return along(0).flatMap((x) => along(1).flatMap((y) => along(2).map((z) => [x, y, z])));
}

/** The bits of x and y in turn, after a shift that makes both positive. */
function mortonOf([x, y]) {
  const [xs, ys] = [x, y].map((value) => (value + 512).toString(2).padStart(10, '0'));
  return Number.parseInt([...ys].map((bit, at) => bit + xs[at]).join(''), 2);
}

test('a place goes into the lattice and back, and the levels nest', () => {
  const random = seeded(1);
  for (let round = 0; round < 500; round++) {
    const [voxel, level] = [10 ** (2 * random() - 2), Math.floor(7 * random()) - 3];
    const coordinate = 1e7 * (random() - 0.5);
    const back = worldPlace(latticePlace(coordinate, voxel, level), voxel, level);
    expect(Math.abs(back - coordinate)).toBeLessThan(1e-4 * voxel * 2 ** level);
    expect(brickOf(coordinate, voxel, level + 1)).toBe(Math.floor(brickOf(coordinate, voxel, level) / 2));
  }
});

test('bricks are in Morton order in plan and then by height, on both sides of the origin', () => {
  const random = seeded(2);
  const bricks = Array.from({ length: 2000 }, () => [0, 1, 2].map(() => Math.floor(40 * random()) - 20));
  expect(bricks.toSorted(compareBricks)).toEqual(bricks.toSorted((a, b) => mortonOf(a) - mortonOf(b) || a[2] - b[2]));
});

test('halving a tile again and again gives each of its bricks once, in their order', () => {
  const ends = (tile) => (splitTile(tile).length > 0 ? splitTile(tile).flatMap(ends) : [tile.low]);
  const tile = { low: [-8, 8, -2], high: [0, 16, 3] };
  expect(ends(tile)).toEqual(bricksOf(tile).sort(compareBricks));
});

test('a cell comes before the finer cells within it', () => {
  const inOrder = [
    [-1, -1],
    [0, 0, 1],
    [0, 0],
    [1, 1, -1],
    [1, 0],
    [1, 1],
    [1, 0, 1],
  ];
  for (const seed of [1, 2, 3]) expect(shuffled(inOrder, seed).sort(compareCells)).toEqual(inOrder);
});

test('a fold merges each square once, from all the cells in it and no other', () => {
  const random = seeded(3);
  const cells = bricksOf({ low: [0, 0, 0], high: [32, 32, 1] })
    .filter(() => random() < 0.1)
    .map(([x, y]) => [x, y])
    .sort(compareCells);
  const merged = [];
  const fold = new QuadFold((children, [x, y, level]) => {
    const within = cells.filter((cell) => cell[0] >> level === x && cell[1] >> level === y);
    expect(children.flat()).toEqual(within);
    expect(new Set(within.map((cell) => squareOver(cell, level - 1).join())).size).toBe(children.length);
    merged.push(children.length);
    return within;
  });
  for (const cell of cells) fold.add(cell, () => [cell]);
  expect(fold.finish()).toEqual(cells);
  expect(Math.min(...merged)).toBe(2);
});

test('a tile is trimmed to the least box of the bricks that a region touches', () => {
  const random = seeded(4);
  const [tile, voxel] = [{ low: [-4, -4, 0], high: [4, 4, 1] }, 0.5];
  const touches = (brick, area) =>
    [0, 1].every((axis) => {
      const start = (BRICK * brick[axis] - 7 / 16) * voxel;
      return area[axis] < start + BRICK * voxel && area[axis + 2] >= start;
    });
  for (let round = 0; round < 100; round++) {
    const corners = [0, 1].map(() => [200 * random() - 110, 200 * random() - 110]);
    const areas = corners.map(([x, y]) => [x, y, x + 30 * random(), y + 30 * random()]);
    const touched = bricksOf(tile).filter((brick) => areas.some((area) => touches(brick, area)));
    const extreme = (pick) => [0, 1, 2].map((axis) => pick(...touched.map((brick) => brick[axis])));
    expect(new Region(areas).trim(tile, voxel)?.tile).toEqual(
      touched.length > 0 ? { low: extreme(Math.min), high: extreme(Math.max).map((last) => last + 1) } : undefined,
    );
  }
});
