// Clutter and decks as closed slabs: a top, a bottom, and a plumb band round them.

import type { Corner } from '../../../math/rings.js';
import { CODE } from '../../../mesh/layers.js';
import { following } from '../../../mesh/twins.js';
import { IS, SLABS, type SlabName } from '../land/cells.js';
import { CELL, type Scale } from '../scale.js';
import { ACROSS } from './contours.js';
import { NONE, nodeNear, Surface, shareOnBorder, sheetOf } from './sheet.js';
import type { Sketch } from './sketch.js';
import { type CellLand, valueNear } from './terrain.js';

/** In voxels: how far a slab's outline may stray from the raster, and how far apart the vertices within it lie. */
const TOLERANCE = 0.8;
const STRIDE = 4;
/** In metres: a deck's thickness, and how far clutter is sunk into the ground, so that no gap shows under it on a slope. */
const DECK_THICKNESS = 0.6;
const SUNK = 0.12;
/** The slots of the ground and the water come first. */
const FIRST_SLOT = 2;

export function addSlab(sketch: Sketch, land: CellLand, name: SlabName, scale: Scale): void {
  const { start, floor, flags, heights, colors } = land;
  const tops = heights[name];
  if (!tops) return;
  const labels = new Uint8Array(tops.length);
  for (let node = 0; node < tops.length; node++) labels[node] = Number.isNaN(tops[node]) ? NONE : 1;
  const nodes: Corner[] = [];
  for (let y = 0; y <= CELL; y += STRIDE)
    for (let x = 0; x <= CELL; x += STRIDE)
      if (labels[y * ACROSS + x] && (x % CELL !== 0 || y % CELL !== 0)) nodes.push([x, y]);
  const sheet = sheetOf({
    labels,
    leeway: { tolerance: TOLERANCE, reliefAt: (corner) => valueNear(tops, corner) },
    nodes,
    holes: [],
  });
  const { triangles, twins } = sheet;
  const groundAt = (corner: Corner): number => floor + valueNear(heights.ground as Float32Array, corner);
  const thickness = scale.of(DECK_THICKNESS, 0.3);
  const [top, bottom] = [true, false].map(
    (isTop) =>
      new Surface(sheet, (corner) => {
        const around = [0, 1].flatMap((up) =>
          [0, 1].map((east) => nodeNear([corner[0] + (east - 0.5) / 2, corner[1] + (up - 0.5) / 2])),
        );
        const node = around.find((each) => labels[each]) ?? nodeNear(corner);
        const height = floor + valueNear(tops, corner) || groundAt(corner);
        const low =
          name === 'clutter'
            ? Math.min(height, groundAt(corner), waterAt(corner)) - scale.of(SUNK)
            : height - thickness;
        const code = name !== 'clutter' ? CODE.bridge : flags[node] & IS.green ? CODE.vegetation : CODE.other;
        // From the air, only the top was seen.
        const vertex = sketch.addVertex([start[0] + corner[0], start[1] + corner[1], isTop ? height : low], {
          code,
          color: colors[name]?.[node],
          isSeen: isTop,
        });
        shareOnBorder(sketch, vertex, corner, start, FIRST_SLOT + 2 * SLABS.indexOf(name) + Number(isTop));
        return vertex;
      }),
  );
  function waterAt(corner: Corner): number {
    return (heights.water && floor + valueNear(heights.water, corner)) || Infinity;
  }
  for (let edge = 0; edge < twins.length; edge++) {
    if (sheet.labels[Math.floor(edge / 3)] === NONE) continue;
    const [from, to, third] = [triangles[edge], triangles[following(edge)], triangles[following(following(edge))]];
    if (sheet.labels[Math.floor(twins[edge] / 3)] === NONE)
      sketch.addQuad(bottom.at(from), bottom.at(to), top.at(to), top.at(from));
    if (edge % 3 > 0) continue;
    sketch.addTriangle(top.at(from), top.at(to), top.at(third));
    sketch.addTriangle(bottom.at(from), bottom.at(third), bottom.at(to));
  }
}
