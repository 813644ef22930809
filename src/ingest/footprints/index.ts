// The outlines of `--footprints`, read by area from GeoJSON, a GeoPackage or a Shapefile. One is held at a time.

import { explain } from '../../core/errors.js';
import { type Area, areaOf } from '../../core/region.js';
import { byteSize, counted } from '../../core/wording.js';
import type { Crs } from '../../crs/crs.js';
import { boundsOfPolygons, isPolygon, type Polygon } from '../clip.js';
import { areasMeet, type FeatureFile, featureError, MOST_ATTRIBUTE_BYTES } from './feature.js';
import { idOf } from './identity.js';
import { openFeatures } from './open.js';
import { placingOf } from './placing.js';

export { footprintFiles } from './files.js';

export interface Footprint {
  /** The same for any area. It is unique only if the file's own identifiers are. */
  id: string;
  /** In the scan's coordinates. Rings wind either way, and do not repeat their first corner. */
  polygons: Polygon[];
  /** Only what JSON can hold. */
  attributes: Record<string, unknown>;
}

function meets(polygons: Polygon[], area: Area): boolean {
  return areasMeet(areaOf(boundsOfPolygons(polygons)), area);
}

/** Yields each feature whose bounds meet the area, in the file's order. The area is in the scan's coordinates. */
export async function* readFootprints(
  path: string,
  within: { area: Area; crs?: Crs },
  notice: (message: string) => void,
): AsyncGenerator<Footprint> {
  let file: FeatureFile | undefined;
  try {
    file = await openFeatures(path, notice);
    const { area, toScan } = await placingOf(path, file, within, notice);
    let [others, unprojected] = [0, 0];
    for await (const feature of file.features(area)) {
      if (feature.polygons.length === 0) others++;
      if (feature.polygons.length === 0 || (area && !meets(feature.polygons, area))) continue;
      const polygons = toScan(feature.polygons);
      if (!polygons.every(isPolygon)) unprojected++;
      else if (meets(polygons, within.area)) {
        const attributes = await feature.attributes();
        if (Buffer.byteLength(JSON.stringify(attributes)) > MOST_ATTRIBUTE_BYTES)
          throw featureError(path, feature.number, `has over ${byteSize(MOST_ATTRIBUTE_BYTES)} of attributes`);
        yield { id: idOf(feature, attributes), polygons, attributes };
      }
    }
    if (others > 0) notice(`${path}: skipped ${counted(others, 'feature')} with no polygon.`);
    if (unprojected > 0)
      notice(`${path}: skipped ${counted(unprojected, 'footprint')} that cannot be projected to the scan's CRS.`);
  } catch (error) {
    throw explain(error, 'input', path);
  } finally {
    file?.close?.();
  }
}
