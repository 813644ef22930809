// Meshing needs one unit on all three axes, and z up. Degrees become metres, heights take the horizontal unit, depths
// become heights, and Earth-centred points are turned to the local vertical.

import type { PointBatch } from '../core/batch.js';
import type { Bounds, Vector } from '../core/bounds.js';
import { HermeshError } from '../core/errors.js';
import type { Axis } from '../core/options.js';
import { type Basis, intoBasis, reversed, uprightBasis } from '../math/basis.js';
import { turn } from '../math/vectors.js';
import {
  type Crs,
  crsLabel,
  crsText,
  EARTH_CENTRED_WGS84,
  fromEpsg,
  isAboveSea,
  isEarthCentred,
  isLocal,
  parseCrs,
  unitName,
  WGS84_CODE,
} from './crs.js';
import { geographic, linkDatum, localAxes, type MapPlace } from './datum.js';
import { resolveCrs, WGS84_ELLIPSOID } from './resolve.js';
import { noteOfDoubt, type Transform, transformBetween } from './transform.js';

export interface Conversion {
  /** The systems as text, and a place among the points. */
  plan?: { from: string; to: string; near?: MapPlace };
  /** Negative for depths. */
  heightScale: number;
  /** A conversion with a basis has no plan and no scale. The mesh is taken back out of the basis when it is written. */
  basis?: Basis;
}

export interface ConversionPlan {
  conversion: Conversion;
  /** The system of the result. */
  crs?: Crs;
  notice?: string;
}

const MIRRORED_IN_Z: Vector[] = [
  [1, 0, 0],
  [0, 1, 0],
  [0, 0, -1],
];

/** A site in degrees is some hundredths wide but tens high, and far from the origin. Both limits are multiples of its width. */
const NEEDLE = { height: 500, fromOrigin: 20 };
/** In metres: how far the ground is from the Earth's centre, by how much that varies, and a z that is too large to be a height. */
const GLOBE = { radius: 6_368_000, slack: 25_000, aboveAnyMap: 100_000 };

function couldBeDegrees({ min, max }: Bounds): boolean {
  return min[0] >= -180 && max[0] <= 360 && min[1] >= -90 && max[1] <= 90;
}

function looksLikeDegrees(bounds: Bounds): boolean {
  const [x, y, height] = bounds.max.map((high, axis) => high - bounds.min[axis]);
  const width = Math.max(x, y);
  const isFarFromOrigin = Math.hypot(bounds.min[0], bounds.min[1]) > NEEDLE.fromOrigin * width;
  return couldBeDegrees(bounds) && isFarFromOrigin && Math.min(x, y) > 0 && height > NEEDLE.height * width;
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
  const heightScale = (crs?.verticalUnit ?? 1) * (crs?.isDepth ? -1 : 1);
  const subject = crs
    ? `The points are in degrees, in ${crsLabel(crs)}`
    : 'The points have no CRS but look like degrees, and are taken as WGS 84';
  const from = crs ? crsText({ ...crs, verticalCode: undefined }) : `EPSG:${WGS84_CODE}`;
  const near: MapPlace = [bounds.min[0], bounds.min[1]];
  const doubt = crs && noteOfDoubt(crs, linkDatum(resolveCrs(crs), near).doubt);
  return {
    conversion: { plan: { from, to: crsText(utm), near }, heightScale },
    crs: {
      ...utm,
      projectedFrom: from,
      isAboveSea: crs && isAboveSea(crs),
      verticalCode: heightScale === 1 ? crs?.verticalCode : undefined,
    },
    notice: `${subject}. They are projected to metres in ${crsLabel(utm)}.${doubt ? ` ${doubt}` : ''}`,
  };
}

function looksEarthCentred({ min, max }: Bounds): boolean {
  return [min, max].every(
    (corner) => Math.abs(Math.hypot(...corner) - GLOBE.radius) < GLOBE.slack && Math.abs(corner[2]) > GLOBE.aboveAnyMap,
  );
}

function toLocalBasis(crs: Crs | undefined, { min, max }: Bounds): ConversionPlan {
  // A round place, so that a few more points do not move the lattice.
  const origin = min.map((low, axis) => 1000 * Math.round((low + max[axis]) / 2000)) as Vector;
  const subject = crs ? 'The points are Earth-centred' : 'The points have no CRS but look Earth-centred';
  return {
    conversion: { heightScale: 1, basis: { origin, axes: localAxes(geographic(origin, WGS84_ELLIPSOID)) } },
    crs: crs ?? (fromEpsg(EARTH_CENTRED_WGS84) as Crs),
    notice: `${subject}. They are meshed with the local vertical as up, and written in their own coordinates.`,
  };
}

function planForCrs(crs: Crs | undefined, bounds: Bounds): ConversionPlan | undefined {
  if (crs ? isEarthCentred(crs) : looksEarthCentred(bounds)) return toLocalBasis(crs, bounds);
  if (crs ? crs.inDegrees : looksLikeDegrees(bounds)) return toMetres(crs, bounds);
  if (!crs) return undefined;
  const { unit, verticalUnit = unit, isDepth } = crs;
  // Heights in one foot and positions in the other differ by two parts in a million, which no height shows.
  const hasOwnUnit = Math.abs(verticalUnit / unit - 1) > 1e-5;
  if (!hasOwnUnit && !isDepth) return undefined;
  const notices = [
    isDepth && 'The points give depths, which become heights below zero.',
    hasOwnUnit &&
      `Heights are in ${unitName(verticalUnit)} and positions in ${unitName(unit)}. Heights are converted to ${unitName(unit)}.`,
  ];
  return {
    conversion: { heightScale: (hasOwnUnit ? verticalUnit / unit : 1) * (isDepth ? -1 : 1) },
    crs: { ...crs, isAboveSea: isAboveSea(crs), verticalCode: undefined, verticalUnit: unit, isDepth: undefined },
    notice: notices.filter(Boolean).join(' '),
  };
}

/** Undefined if the points can be meshed as they are. */
export function planConversion(crs: Crs | undefined, bounds: Bounds, up?: Axis): ConversionPlan | undefined {
  const basis = uprightBasis(up);
  if (!basis) return planForCrs(crs, bounds);
  if (crs && !isLocal(crs))
    throw new HermeshError('usage', `The points are in ${crsLabel(crs)}, which says what is up. Leave out --up ${up}.`);
  return { conversion: { heightScale: 1, basis }, crs };
}

export async function transformOf({ plan }: Conversion): Promise<Transform | undefined> {
  return plan && transformBetween(parseCrs(plan.from) as Crs, parseCrs(plan.to) as Crs, plan.near ?? [0, 0]);
}

/** The conversion that leads back. */
export async function undoing(conversion: Conversion): Promise<Conversion> {
  const { plan, heightScale, basis } = conversion;
  const near = plan?.near && ((await transformOf(conversion))?.apply(plan.near) as MapPlace);
  const origin = basis && ([...intoBasis(new Float64Array(3), basis)] as Vector);
  return {
    plan: plan && { from: plan.to, to: plan.from, near },
    heightScale: 1 / heightScale,
    basis: basis && { ...reversed(basis), origin: origin as Vector },
  };
}

/** Returns a function that converts a batch's positions, sensors and normals. */
export async function converter(conversion: Conversion): Promise<(batch: PointBatch) => PointBatch> {
  const { heightScale, basis } = conversion;
  const transform = await transformOf(conversion);
  function convert(places: ArrayLike<number>): Float64Array {
    const converted = Float64Array.from(places);
    if (basis) return intoBasis(converted, basis);
    for (let at = 0; at < converted.length; at += 3) {
      converted[at + 2] *= heightScale;
      if (!transform || Number.isNaN(places[at])) continue;
      converted.set(transform.apply([places[at], places[at + 1]]), at);
      if (Number.isFinite(converted[at] + converted[at + 1])) continue;
      throw new HermeshError(
        'input',
        `The point at ${places[at]}, ${places[at + 1]} is too far from the others to share their UTM zone. Project the points first.`,
      );
    }
    return converted;
  }
  // A normal is a direction in space already, so units do not change it.
  const normalAxes = basis?.axes ?? (heightScale < 0 ? MIRRORED_IN_Z : undefined);
  return ({ count, columns }) => {
    if (columns.normal && normalAxes) turn(columns.normal as Float32Array, normalAxes);
    return {
      count,
      columns: { ...columns, position: convert(columns.position), sensor: columns.sensor && convert(columns.sensor) },
    };
  };
}
