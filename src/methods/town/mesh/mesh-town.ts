// Meshes the town's model, cell by cell. A building is whole in the patch of the cell that its first foot stands in.

import type { Cell } from '../../../core/cells.js';
import { CELL_SIDE } from '../../../core/cells.js';
import { BRICK } from '../../../core/lattice.js';
import { blendedPaint, paintByClass } from '../../../field/paint.js';
import type { Corner, Ring } from '../../../math/rings.js';
import { vectorAt } from '../../../math/vectors.js';
import { CODE } from '../../../mesh/layers.js';
import type { Patch, PlacedPatch } from '../../../mesh/patch.js';
import { valueIn } from '../../../store/records.js';
import type { StoredBuilding } from '../buildings/model.js';
import { COVER, LandCells, SLABS, squaresOver } from '../land/cells.js';
import type { TownInput } from '../passes.js';
import { CELL, Scale } from '../scale.js';
import { ACROSS } from './contours.js';
import { isInCell } from './sheet.js';
import { Sketch } from './sketch.js';
import { addSlab } from './slab.js';
import { addTerrain, BORDERS, type CellLand, type Feet } from './terrain.js';
import { addTree } from './tree.js';

/** The least nodes of the cells that hold a place, on their border or within. */
function cellsAt([x, y]: number[]): Corner[] {
  return squaresOver([Math.ceil(x) - 1, Math.ceil(y) - 1, x, y], CELL);
}

function addBuildings(sketch: Sketch, buildings: StoredBuilding[], start: Corner): Feet {
  const [holes, feet, awaited] = [[] as Ring[][], new Map<Corner, number>(), new Set<Corner>()];
  for (const { owner, line, places, colors, triangles, feet: rings } of buildings) {
    const home = cellsAt(vectorAt(places, rings[0][0]))[0].join();
    const [isHome, vertices] = [home === start.join(), new Map<number, number>()];
    function cornerOf(foot: number): Corner {
      const place = vectorAt(places, foot);
      const corner: Corner = [place[0] - start[0], place[1] - start[1]];
      if (!isHome && !isInCell(corner)) return corner;
      const vertex = sketch.addVertex(place, { code: CODE.ground, color: colors[foot], isSeen: false, owner });
      sketch.share(vertex, [owner, foot, 1, 0], new Set([home, ...cellsAt(place).map(String)]).size);
      vertices.set(foot, vertex);
      feet.set(corner, vertex);
      if (!isHome) awaited.add(corner);
      return corner;
    }
    holes.push(rings.map((ring) => ring.map(cornerOf)));
    if (!isHome) continue;
    for (const [vertex, color] of colors.entries())
      if (!vertices.has(vertex))
        vertices.set(
          vertex,
          sketch.addVertex(vectorAt(places, vertex), { code: CODE.building, color, isSeen: true, owner }),
        );
    const numbered = triangles.map((vertex) => vertices.get(vertex) as number);
    for (let at = 0; at < numbered.length; at += 3)
      sketch.addTriangle(numbered[at], numbered[at + 1], numbered[at + 2]);
    sketch.buildings.push(line);
  }
  return { holes, awaited, vertexOf: (corner) => feet.get(corner) };
}

/** Nothing may run on into a cell that there is not. */
async function landOf(cells: LandCells, start: Corner): Promise<CellLand> {
  const land = await cells.window(start, ACROSS, ['ground', 'water', ...SLABS]);
  if (
    squaresOver([start[0] - 1, start[1] - 1, start[0] + CELL, start[1] + CELL], CELL).every((other) => cells.has(other))
  )
    return { ...land, start };
  for (const [x, y] of BORDERS.flat()) {
    if (cellsAt([start[0] + x, start[1] + y]).every((other) => cells.has(other))) continue;
    land.flags[y * ACROSS + x] = COVER.outside;
    for (const name of SLABS) land.heights[name]?.fill(Number.NaN, y * ACROSS + x, y * ACROSS + x + 1);
  }
  return { ...land, start };
}

async function meshCell(
  input: TownInput,
  cells: LandCells,
  start: Corner,
  buildings: StoredBuilding[],
): Promise<Patch> {
  const { recipe, hasConfidence } = input;
  const { voxel } = recipe.settings;
  const [sketch, scale, land] = [new Sketch(), new Scale(voxel, recipe.metresInUnit), await landOf(cells, start)];
  addTerrain(sketch, land, addBuildings(sketch, buildings, start), scale);
  for (const name of SLABS) addSlab(sketch, land, name, scale);
  const own = await cells.at(start);
  for (const tree of own?.trees ?? []) addTree(sketch, tree, start, own?.floor ?? 0, scale);
  const patch = sketch.finish(voxel, { colors: Boolean(blendedPaint(recipe)), confidence: hasConfidence });
  if (recipe.paint?.by === 'class') paintByClass(patch);
  return patch;
}

/** A patch for each cell that begins in the tile and has surface. */
export async function* meshTown(input: TownInput): AsyncGenerator<PlacedPatch> {
  const { own, side = CELL_SIDE, cells: wanted } = input;
  const cells = new LandCells(input.land);
  for (const { start, buildings: blocks } of own) {
    const cell = start.map((node) => node / BRICK / side) as Cell;
    if (wanted && !wanted.some((other) => other.join() === cell.join())) continue;
    const buildings = await Promise.all(blocks.map((block) => valueIn<StoredBuilding>(block)));
    const patch = await meshCell(
      input,
      cells,
      start,
      buildings.sort((a, b) => a.owner - b.owner || Buffer.compare(a.line, b.line)),
    );
    if (patch.triangles.length > 0) yield { cell, patch };
  }
}
