// Takes footprints into the scan's coordinates, and the area that is asked for into the file's.

import { type Bounds, unionOf } from '../../core/bounds.js';
import { inputError } from '../../core/errors.js';
import { type Area, areaOf, hullOf, widened } from '../../core/region.js';
import { type Crs, crsLabel, isLocal } from '../../crs/crs.js';
import { type Transform, transformBetween } from '../../crs/transform.js';
import { boundsOfPolygons, fitsDegrees, foreignCrsOf, isCorner, type Polygon, type Ring } from '../clip.js';
import { areasMeet, type FeatureFile, type Notice } from './feature.js';

export interface Placing {
  /** In the file's coordinates: it holds all of the area that is asked for. Undefined if that may be anywhere. */
  area?: Area;
  /** A corner that cannot be projected is not finite. */
  toScan: (polygons: Polygon[]) => Polygon[];
}

/** The first so many footprints tell whether a file is in degrees, so that the answer is the same for any area. */
const SAMPLE_SIZE = 100;
/** A building is far narrower than this in degrees, and wider in metres or feet. */
const WIDEST_IN_DEGREES = 0.5;
/** A scan whose numbers lie within this of the footprints' may be in degrees itself. */
const NEAR_IN_DEGREES = 1;
/** The sides of an area bend in another system, so it is taken there as a grid of this many steps. */
const GRID_STEPS = 8;
/** A share of the area's width, for what bends between the steps. */
const BEND_MARGIN = 0.02;
/** In metres, for footprints on the border and for datum shifts that are not exactly undone. */
const LEAST_MARGIN = 20;

async function boundsOfFirst(path: string, file: FeatureFile): Promise<Bounds[]> {
  const sample: Bounds[] = [];
  for await (const { polygons } of file.features())
    if (polygons.length > 0 && sample.push(boundsOfPolygons(polygons)) === SAMPLE_SIZE) break;
  if (sample.length === 0) throw inputError(path, '--footprints needs polygons, and this has none.');
  return sample;
}

function widthOf([left, front, right, back]: Area): number {
  return Math.max(right - left, back - front);
}

/** Undefined if the area reaches beyond where the two systems map onto each other. */
function areaInFile(area: Area, margin: number, forward: Transform, backward: Transform): Area | undefined {
  const [left, front, right, back] = widened(area, margin + BEND_MARGIN * widthOf(area));
  const places: Area[] = [];
  for (let column = 0; column <= GRID_STEPS; column++) {
    for (let row = 0; row <= GRID_STEPS; row++) {
      const [x, y] = [left + ((right - left) * column) / GRID_STEPS, front + ((back - front) * row) / GRID_STEPS];
      const there = backward.apply([x, y]);
      const again = forward.apply(there);
      if (!(Math.hypot(again[0] - x, again[1] - y) < margin)) return undefined;
      places.push([...there, ...there]);
    }
  }
  return hullOf(places);
}

export async function placingOf(
  path: string,
  file: FeatureFile,
  { area, crs }: { area: Area; crs?: Crs },
  notice: Notice,
): Promise<Placing> {
  const sample = await boundsOfFirst(path, file);
  const bounds = unionOf(sample);
  const foreign = await foreignCrsOf({ ...file, name: path }, bounds, crs, notice);
  if (!crs || !foreign) {
    const isInDegrees =
      file.crs?.inDegrees !== false &&
      fitsDegrees(bounds) &&
      sample.every((each) => widthOf(areaOf(each)) < WIDEST_IN_DEGREES);
    if ((!crs || isLocal(crs)) && isInDegrees && !areasMeet(area, widened(areaOf(bounds), NEAR_IN_DEGREES)))
      throw inputError(path, "its footprints are in degrees, and the scan's CRS is not known. --crs gives it.");
    return { area, toScan: (polygons) => polygons };
  }
  if (foreign.inDegrees && !sample.some(fitsDegrees))
    throw inputError(path, `it states ${crsLabel(foreign)}, but its numbers are not degrees. Correct its CRS.`);
  // The shift between two datums depends on the place, and a national file may start far from the scan.
  const middle: Ring[number] = [(area[0] + area[2]) / 2, (area[1] + area[3]) / 2];
  const backward = isCorner(middle) ? await transformBetween(crs, foreign, middle) : undefined;
  const near = backward?.apply(middle);
  const forward = await transformBetween(foreign, crs, isCorner(near) ? near : [sample[0].min[0], sample[0].min[1]]);
  if (!forward)
    throw inputError(path, `its footprints cannot be projected to ${crsLabel(crs)}. Save them in that system.`);
  if (forward.note) notice(forward.note);
  return {
    area: backward && areaInFile(area, LEAST_MARGIN / crs.unit, forward, backward),
    toScan: (polygons) => polygons.map((rings) => rings.map((ring) => ring.map((corner) => forward.apply(corner)))),
  };
}
