// Raises a raster to the highest triangle over each pixel's centre. A maximum has no order, so tiling cannot show.

import { setImmediate } from 'node:timers/promises';
import { release } from '../../core/release.js';
import { boundsOfCorners, trianglesWhere } from '../../mesh/part.js';
import type { Faces } from '../../mesh/patch.js';
import { emptyTile, type Raster, TILE_SIDE, type TilePlace } from './raster.js';

/** From `from` to `to`, and exactly those at the ends. */
function between(from: number, to: number, share: number): number {
  return share === 1 ? to : from + share * (to - from);
}

/**
 * Each edge is followed from its southern end, so two triangles that share it cut a row at the very same place. Both take
 * a centre that lies on it, and no pixel falls between them.
 */
function drawTriangle(tile: Float32Array, [column, row]: TilePlace, places: Float64Array, corners: Uint32Array): void {
  let [low, middle, high] = [3 * corners[0], 3 * corners[1], 3 * corners[2]];
  if (places[low + 1] > places[middle + 1]) [low, middle] = [middle, low];
  if (places[middle + 1] > places[high + 1]) [middle, high] = [high, middle];
  if (places[low + 1] > places[middle + 1]) [low, middle] = [middle, low];
  const [lowY, middleY, highY] = [places[low + 1], places[middle + 1], places[high + 1]];
  if (lowY === highY) return;
  const [left, bottom] = [column * TILE_SIDE, row * TILE_SIDE];

  for (let y = Math.max(bottom, Math.ceil(lowY)); y <= highY && y < bottom + TILE_SIDE; y++) {
    const isLower = y < middleY || middleY === highY;
    const from = isLower ? low : middle;
    const to = isLower ? middle : high;
    const longShare = (y - lowY) / (highY - lowY);
    const shortShare = (y - places[from + 1]) / (places[to + 1] - places[from + 1]);
    const longX = between(places[low], places[high], longShare);
    const shortX = between(places[from], places[to], shortShare);
    const longZ = between(places[low + 2], places[high + 2], longShare);
    const shortZ = between(places[from + 2], places[to + 2], shortShare);
    const lastX = Math.min(left + TILE_SIDE - 1, Math.max(longX, shortX));
    for (let x = Math.max(left, Math.ceil(Math.min(longX, shortX))); x <= lastX; x++) {
      const z = longX === shortX ? Math.max(longZ, shortZ) : between(longZ, shortZ, (x - longX) / (shortX - longX));
      const at = (y - bottom) * TILE_SIDE + x - left;
      // Adding 0 turns −0 into 0, which would otherwise tie with it. An unset pixel fails every comparison.
      if (!(tile[at] >= z)) tile[at] = Math.fround(z) + 0;
    }
  }
}

/** For each strip of tiles along an axis, the triangles that span a line of centres in it. They hold until the next strip. */
function* strips(places: Float64Array, triangles: Uint32Array, axis: 0 | 1): Generator<[number, Uint32Array]> {
  const { min, max } = boundsOfCorners(places, triangles);
  for (let strip = Math.floor(min[axis] / TILE_SIDE); strip * TILE_SIDE <= max[axis]; strip++) {
    const [first, last] = [strip * TILE_SIDE, (strip + 1) * TILE_SIDE - 1];
    const within = trianglesWhere(triangles, (a, b, c) => {
      const least = Math.min(places[3 * a + axis], places[3 * b + axis], places[3 * c + axis]);
      const most = Math.max(places[3 * a + axis], places[3 * b + axis], places[3 * c + axis]);
      return Math.max(first, Math.ceil(least)) <= Math.min(last, most);
    });
    if (within.length > 0) yield [strip, within];
    release(within);
  }
}

export async function drawTop(raster: Raster, { positions, triangles }: Faces, signal?: AbortSignal): Promise<void> {
  // In these coordinates the centres of pixels are whole numbers.
  const places = positions.slice();
  for (let at = 0; at < places.length; at++) if (at % 3 < 2) places[at] = places[at] / raster.pixel - 0.5;
  const corners = new Uint32Array(3);
  for (const [row, inRow] of strips(places, triangles, 1)) {
    for (const [column, inTile] of strips(places, inRow, 0)) {
      const place: TilePlace = [column, row];
      const found = await raster.find(place);
      const tile = found ?? emptyTile();
      for (let at = 0; at < inTile.length; at += 3) {
        for (let corner = 0; corner < 3; corner++) corners[corner] = inTile[at + corner];
        drawTriangle(tile, place, places, corners);
      }
      if (!found) await raster.put(place, tile);
      // With small pixels one patch covers thousands of tiles, and an interrupt must be heard.
      await setImmediate();
      signal?.throwIfAborted();
    }
  }
  release(places);
}
