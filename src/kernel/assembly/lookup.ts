// Finds the normal of the centre nearest to each of some points.

import { brickAt } from './bricks';
import { Centre, makeCentres } from './centres';
import {
  addQuery,
  clearQueries,
  collectForQueries,
  nextGroup,
  ownerAt,
  queryX,
  queryY,
  queryZ,
  reserveQueries,
} from './queries';
import { selectedAt, selectedCount } from './selection';
import { tile } from './tile';
import { addProduct, all, dot, floatAt, intAt, lanesAt, mul, setFloat, sub } from './vectors';

/** At an edge the nearest centre may be on the other face, so being off its plane counts for more. */
const OFF_PLANE_COST: f32 = 8;

const nearest = memory.data(16, 16);

export function beginLookup(mostPoints: i32): void {
  makeCentres();
  reserveQueries(mostPoints);
}

function findNearest(place: i32, radius2: v128): void {
  let least = all(Infinity);
  let best = i32x4.splat(0);
  for (let index = 0; index < selectedCount; index++) {
    const centre = selectedAt(index);
    const dx = sub(centre.allX, lanesAt(queryX, place));
    const dy = sub(centre.allY, lanesAt(queryY, place));
    const dz = sub(centre.allZ, lanesAt(queryZ, place));
    const height = dot(dx, dy, dz, centre.allNx, centre.allNy, centre.allNz);
    const distance2 = addProduct(
      dot(dx, dy, dz, dx, dy, dz),
      mul(height, height),
      all(tile.isNoisy ? 0 : OFF_PLANE_COST),
    );
    // Which farther centres are selected depends on the other places in hand.
    const isBetter = v128.and(f32x4.lt(distance2, least), f32x4.lt(dot(dx, dy, dz, dx, dy, dz), radius2));
    best = v128.bitselect(i32x4.splat(changetype<i32>(centre)), best, isBetter);
    least = v128.bitselect(distance2, least, isBetter);
  }
  v128.store(nearest, best);
}

/** Replaces each place, three floats in the brick's basis, by its normal. */
export function lookUpNormals(x: i32, y: i32, z: i32, places: usize, count: i32): void {
  const radius = f32(tile.margin - 1);
  clearQueries();
  for (let point = 0; point < count; point++) {
    const place = places + <usize>point * 12;
    addQuery(place, floatAt(place, 0), floatAt(place, 1), floatAt(place, 2), radius);
  }
  collectForQueries(brickAt(x, y, z));
  for (let size = nextGroup(); size > 0; size = nextGroup()) {
    for (let place = 0; place < size; place++) {
      if ((place & 3) === 0) findNearest(place, all(radius * radius));
      const centre = changetype<Centre>(intAt(nearest, place & 3));
      const into = ownerAt<usize>(place);
      setFloat(into, 0, centre.nx);
      setFloat(into, 1, centre.ny);
      setFloat(into, 2, centre.nz);
    }
  }
}
