// All that needs proj4, which loads only when it is needed.

import type { Crs } from './crs.js';

export type Projection = (x: number, y: number) => [number, number];

export const WGS84 = '+proj=longlat +datum=WGS84';

/** Undefined if proj4 does not know one of the two. A place that it cannot convert gives NaN. */
export async function projection(from: string, to: string): Promise<Projection | undefined> {
  const { default: proj4 } = await import('proj4');
  try {
    const converter = proj4(from, to);
    return (x, y) => {
      try {
        return converter.forward([x, y]) as [number, number];
      } catch {
        return [Number.NaN, Number.NaN];
      }
    };
  } catch {
    return undefined;
  }
}

/** One spelling may give the datum's shift to WGS 84 and the other leave it out. */
function withoutShift(definition: string): string {
  return definition.replace(/\+towgs84=\S+|,\s*TOWGS84\[[^\]]*\]/gi, '').replace(/(DATUM\[")[^"]*/i, '$1unnamed');
}

/** Whether two spellings put a few places at the same coordinates. */
async function projectAlike(a: Crs, b: Crs): Promise<boolean> {
  const convert = await projection(withoutShift(a.definition), withoutShift(b.definition));
  const samples = a.inDegrees ? [10, 45] : [1e5, 5e5, 1e6];
  const gaps = samples.map((value) =>
    Math.hypot(...(convert?.(value, value) ?? [Number.NaN]).map((result) => result - value)),
  );
  const known = gaps.filter(Number.isFinite);
  return known.length > 0 && known.every((gap) => gap < (a.inDegrees ? 1e-7 : 0.05));
}

/** A system that says nothing of heights matches one that does. */
export async function isSameCrs(a: Crs, b: Crs): Promise<boolean> {
  const differ = (one?: number, other?: number): boolean => Boolean(one && other && Math.abs(one / other - 1) > 1e-9);
  if (differ(a.verticalCode, b.verticalCode) || differ(a.verticalUnit, b.verticalUnit)) return false;
  if (a.code && b.code) return a.code === b.code;
  return a.inDegrees === b.inDegrees && (a.definition === b.definition || (await projectAlike(a, b)));
}
