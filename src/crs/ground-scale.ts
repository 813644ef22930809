// How a map's units compare with the ground, for formats that should show true shapes.

import type { Vector } from '../core/bounds.js';
import { rounded } from '../core/wording.js';
import { type Crs, isEarthCentred, isLocal } from './crs.js';
import type { MapPlace } from './datum.js';
import { resolveCrs } from './resolve.js';
import { metresBetween, toWgs84 } from './transform.js';

/** These are chosen to suit a region, and stay true within it to a part in a thousand or so. */
const REGIONAL_METHODS = /^(utm|tmerc|etmerc|lcc|aea|sterea|omerc|somerc|(mod_)?krovak|cass|poly|nzmg|col_urban)$/;
/** A smaller stretch does not show. */
const VISIBLE_STRETCH = 0.01;

/**
 * Factors for x and y that give true shapes near a place, or undefined if shapes are true already. A negative one undoes
 * a map that is a mirror image.
 */
export async function groundScale(crs: Crs | undefined, near: Vector): Promise<[x: number, y: number] | undefined> {
  if (!crs || crs.inDegrees || isLocal(crs) || isEarthCentred(crs)) return undefined;
  const { method = '', axes } = resolveCrs(crs);
  const hand = axes === 'sw' ? -1 : 1;
  const transform = REGIONAL_METHODS.test(method) ? undefined : await toWgs84(crs, [near[0], near[1]]);
  const [east, north] = near;
  const stretchTo = (there: MapPlace): number =>
    transform ? metresBetween(transform.apply(there), transform.apply([east, north])) / crs.unit : 1;
  const [x, y] = [stretchTo([east + 1, north]), stretchTo([east, north + 1])];
  if (Math.abs(x - 1) > VISIBLE_STRETCH || Math.abs(y - 1) > VISIBLE_STRETCH)
    return [hand * rounded(x, 6), rounded(y, 6)];
  return hand < 0 ? [hand, 1] : undefined;
}
