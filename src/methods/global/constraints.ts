// What the field must be: 0 at each point, and the signed distance a little to each side of it.

import { sharedRows } from '../../core/shared.js';
import { TreeSearch } from '../../math/point-tree.js';
import { vectorAt } from '../../math/vectors.js';
import type { HeldPoints } from '../implicit/cloud.js';
import { octreeOrder } from './multipole.js';

const MOST_HALVINGS = 6;

/** An offset is halved until no other point is nearer than its own, or it could land in a thin part's other side. */
export function constraintsOf(
  { count, tree, normals }: HeldPoints,
  offset: number,
): Record<'places' | 'values', Float64Array> {
  const search = new TreeSearch(tree);
  const [places, values]: number[][] = [[], []];
  for (let point = 0; point < count; point++) {
    const own = vectorAt(tree.places, point);
    places.push(...own);
    values.push(0);
    for (const side of [offset, -offset]) {
      for (let halvings = 0, step = side; halvings <= MOST_HALVINGS; halvings++, step /= 2) {
        const [x, y, z] = own.map((at, axis) => at + step * normals[3 * point + axis]);
        if (search.within(x, y, z, Math.abs(step) * (1 + 1e-6)) > 1) continue;
        places.push(x, y, z);
        values.push(step);
        break;
      }
    }
  }
  const order = octreeOrder(new Float64Array(places));
  return {
    places: sharedRows(new Float64Array(places), 3, order),
    values: sharedRows(new Float64Array(values), 1, order),
  };
}
