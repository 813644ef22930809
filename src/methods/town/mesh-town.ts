// Meshes the town's model. Each triangle depends only on the records next to it, so patches meet exactly.

import type { Cell } from '../../core/cells.js';
import { BRICK, worldPlace } from '../../core/lattice.js';
import { blendedPaint, paintByClass } from '../../field/paint.js';
import type { Patch } from '../../mesh/patch.js';
import type { BlockRef } from '../../store/block.js';
import type { MesherInput } from '../method.js';
import { bricksOf, partsOf, type SheetPart } from '../sheet.js';
import type { TownRecipe } from './choose.js';
import { readNodes } from './nodes.js';
import { RECORD, readRecords } from './records.js';
import { Scale } from './scale.js';
import { Sketch } from './sketch.js';
import { SLAB_SLOTS, SlabMesher } from './slab.js';
import { SurfaceMesher } from './surface.js';

/** In voxels: the ring of nodes that is counted, and the squares that those use. */
export const TOWN_MARGIN = 3;
/** In metres, and at least in voxels. A lower step is within the noise of a survey. */
const LEAST_WALL = [0.25, 0.3] as const;
const SURFACE_SLOTS = 8;
/** Of crowns, clutter and decks. */
const RIMS = [
  { rim: 0.25, rimHeight: 0.38 },
  { rim: 0.7, rimHeight: 0 },
  { rim: 1, rimHeight: 0 },
];

function addBrick(shape: SurfaceMesher | SlabMesher, start: number, columns: number): void {
  for (let y = 0; y < BRICK; y++) for (let x = 0; x < BRICK; x++) shape.addNode(start + y * columns + x);
}

async function meshPart(part: SheetPart, { recipe, hasConfidence }: MesherInput<TownRecipe>): Promise<Patch> {
  const { voxel } = recipe.settings;
  const { sheet } = part;
  const { columns, rows, margin, corner } = sheet;
  const [surface, ...slabs] = await readNodes(part);
  const sketch = new Sketch(sheet);
  const leastWall = new Scale(voxel, recipe.metresInUnit).of(...LEAST_WALL);
  const shapes = [
    new SurfaceMesher(surface, sketch, columns, leastWall),
    ...slabs.flatMap((nodes, at) =>
      nodes ? new SlabMesher(nodes, sketch, columns, { ...RIMS[at], firstSlot: SURFACE_SLOTS + SLAB_SLOTS * at }) : [],
    ),
  ];
  for (const [x, y] of bricksOf(part)) {
    const start = (y * BRICK - corner[1]) * columns + x * BRICK - corner[0];
    for (const shape of shapes) addBrick(shape, start, columns);
    sketch.endBrick();
  }
  sketch.isRing = true;
  for (let y = margin - 1; y < rows - margin; y++) {
    const isEnd = y === margin - 1 || y === rows - margin - 1;
    for (let x = margin - 1; x < columns - margin; x += isEnd ? 1 : columns - 2 * margin)
      for (const shape of shapes) shape.addNode(y * columns + x);
  }
  const patch = sketch.finish(voxel, {
    colors: Boolean(blendedPaint(recipe)),
    confidence: hasConfidence,
  });
  if (recipe.paint?.by === 'class') paintByClass(patch);
  return patch;
}

/** A patch for each cell that has surface. */
export async function* meshTown(input: MesherInput<TownRecipe>): AsyncGenerator<{ cell: Cell; patch: Patch }> {
  const { voxel } = input.recipe.settings;
  async function placesIn(block: BlockRef): Promise<Float64Array> {
    const { count, places } = await readRecords(block);
    return new Float64Array(3 * count).map((_, at) =>
      worldPlace(places[RECORD.doubles * Math.floor(at / 3) + (at % 3)], voxel),
    );
  }
  for (const part of await partsOf({ ...input, voxel }, TOWN_MARGIN, placesIn)) {
    const patch = await meshPart(part, input);
    if (patch.triangles.length > 0) yield { cell: part.cell, patch };
  }
}
