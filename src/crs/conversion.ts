// Meshing needs one unit on all three axes. Degrees become metres, and heights take the horizontal unit.

import type { PointBatch } from '../core/batch.js';
import type { Bounds, Vector } from '../core/bounds.js';
import { HermeshError } from '../core/errors.js';
import { rounded } from '../core/wording.js';
import { turn } from '../math/vectors.js';
import { type Crs, crsLabel, fromEpsg } from './crs.js';
import { projection, WGS84 } from './project.js';

export interface Conversion {
  plan?: { from: string; to: string };
  heightScale: number;
  /** The new x, y and z, as directions. It comes alone, and is for methods that use no normals. */
  axes?: Vector[];
}

export interface ConversionPlan {
  conversion: Conversion;
  /** The system of the result. */
  crs: Crs;
  notice: string;
}

function couldBeDegrees({ min, max }: Bounds): boolean {
  return min[0] >= -180 && max[0] <= 360 && min[1] >= -90 && max[1] <= 90;
}

/** In degrees, a scan is a needle: a site is some hundredths wide and tens high. */
function looksLikeDegrees(bounds: Bounds): boolean {
  const [width, depth, height] = bounds.max.map((high, axis) => high - bounds.min[axis]);
  const isFarFromOrigin = Math.hypot(bounds.min[0], bounds.min[1]) > 20 * Math.max(width, depth);
  return (
    couldBeDegrees(bounds) && isFarFromOrigin && Math.min(width, depth) > 0 && height > 500 * Math.max(width, depth)
  );
}

function utmFor({ min, max }: Bounds): Crs {
  // Points on both sides of the date line have their middle on it.
  const longitude = max[0] - min[0] > 180 ? 179.9 : (min[0] + max[0]) / 2;
  const zone = (Math.floor((longitude + 180) / 6) % 60) + 1;
  return fromEpsg((min[1] + max[1] < 0 ? 32700 : 32600) + zone) as Crs;
}

function toMetres(crs: Crs | undefined, bounds: Bounds): ConversionPlan {
  if (crs && !couldBeDegrees(bounds)) {
    throw new HermeshError(
      'input',
      `The CRS is ${crsLabel(crs)}, in degrees, but the points reach ${bounds.max[0]}, ${bounds.max[1]}. Give the right one with --crs.`,
    );
  }
  const utm = utmFor(bounds);
  const heightScale = crs?.verticalUnit ?? 1;
  const subject = crs
    ? `The points are in degrees, in ${crsLabel(crs)}`
    : 'The points have no CRS but look like degrees, and are taken as WGS 84';
  return {
    conversion: { plan: { from: crs?.definition || WGS84, to: utm.definition }, heightScale },
    crs: { ...utm, verticalCode: heightScale === 1 ? crs?.verticalCode : undefined },
    notice: `${subject}. They are projected to metres in ${crsLabel(utm)}.`,
  };
}

function unitName(metres: number): string {
  if (metres === 1) return 'metres';
  return Math.abs(metres - 0.3048) < 1e-5 ? 'feet' : `units of ${rounded(metres)} m`;
}

/** Undefined if the points can be meshed as they are. */
export function planConversion(crs: Crs | undefined, bounds: Bounds): ConversionPlan | undefined {
  if (crs ? crs.inDegrees : looksLikeDegrees(bounds)) return toMetres(crs, bounds);
  // The two feet differ by two parts in a million.
  if (!crs?.verticalUnit || Math.abs(crs.verticalUnit / crs.unit - 1) < 1e-5) return undefined;
  return {
    conversion: { heightScale: crs.verticalUnit / crs.unit },
    crs: { ...crs, verticalCode: undefined, verticalUnit: crs.unit },
    notice: `Heights are in ${unitName(crs.verticalUnit)} and positions in ${unitName(crs.unit)}. Heights are converted to ${unitName(crs.unit)}.`,
  };
}

/** Returns a function that converts a batch's positions and sensors. Normals are directions in space already. */
export async function converter({ plan, heightScale, axes }: Conversion): Promise<(batch: PointBatch) => PointBatch> {
  const project = plan && ((await projection(plan.from, plan.to)) ?? (await projection(WGS84, plan.to)));
  function convert(places: ArrayLike<number>): Float64Array {
    const converted = Float64Array.from(places);
    if (axes) return turn(converted, axes);
    for (let at = 0; at < converted.length; at += 3) {
      converted[at + 2] *= heightScale;
      if (!project || Number.isNaN(places[at])) continue;
      converted.set(project(places[at], places[at + 1]), at);
      if (Number.isFinite(converted[at] + converted[at + 1])) continue;
      throw new HermeshError(
        'input',
        `The point at ${places[at]}, ${places[at + 1]} is too far from the others to share their UTM zone. Project the points first.`,
      );
    }
    return converted;
  }
  return ({ count, columns }) => ({
    count,
    columns: { ...columns, position: convert(columns.position), sensor: columns.sensor && convert(columns.sensor) },
  });
}
