// Cuts a solid off at a height, by taking away a box that holds all below it.

import { boundsOfPlaces, longestSide, padded } from '../../core/bounds.js';
import { joined } from '../../core/bytes.js';
import { VertexPlan, vertexCount } from '../../mesh/part.js';
import type { Part } from '../../mesh/patch.js';

/** A corner's bits are its x, y and z. The faces look inward. */
const BOX = [
  0, 1, 3, 0, 3, 2, 4, 7, 5, 4, 6, 7, 0, 5, 1, 0, 4, 5, 2, 3, 7, 2, 7, 6, 0, 2, 6, 0, 6, 4, 1, 7, 3, 1, 5, 7,
];
/** The box reaches this share of the solid's size beyond it. */
const MARGIN = 0.05;

/** The result has yet to be united. */
export function withBoxBelow(solid: Part, height: number): Part {
  const first = vertexCount(solid);
  const bounds = boundsOfPlaces(solid.positions);
  const { min, max } = padded(bounds, MARGIN * longestSide(bounds));
  const plan = new VertexPlan(first);
  for (let corner = 0; corner < 8; corner++) plan.copy(0);
  const vertices = plan.make(solid);
  for (let corner = 0; corner < 8; corner++)
    vertices.positions.set(
      [corner & 1 ? max[0] : min[0], corner & 2 ? max[1] : min[1], corner & 4 ? height : min[2]],
      3 * (first + corner),
    );
  return {
    ...solid,
    ...vertices,
    triangles: joined([solid.triangles, Uint32Array.from(BOX, (corner) => first + corner)]),
  };
}
