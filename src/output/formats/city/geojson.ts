// The outlines of buildings as GeoJSON. On a map with an EPSG code they stay on it, and a `crs` member says so: programs
// choose different ways between a datum and WGS 84, so degrees could lie a metre or two from the scan.

import { HermeshError, quote } from '../../../core/errors.js';
import { release } from '../../../core/release.js';
import { SIGNATURE } from '../../../core/signature.js';
import { type Crs, crsLabel, fromEpsg, isEarthCentred, isLocal, parseCrs, WGS84_CODE } from '../../../crs/crs.js';
import { transformBetween } from '../../../crs/transform.js';
import { areaOfRing, type Corner } from '../../../math/rings.js';
import { type Building, type Solid, STEPS_IN_UNIT } from '../../../mesh/buildings.js';
import { measuresOf, withAttributes } from '../../../mesh/ownership.js';
import { keptPart } from '../../../mesh/part.js';
import { arraysOfPatch, type CulledPatch } from '../../../mesh/patch.js';
import type { Counts, NoticingContext, PatchWriter } from '../mesh-writer.js';
import { buildingsStandingIn } from './standing.js';

/** Both are a tenth of a millimetre, so that neighbours keep the slit between them. */
const DECIMALS = { degrees: 9, lengths: 4 };

export interface Placing {
  place(corner: Corner): Corner;
  /** Of the file's system, if that has one. */
  code?: number;
}

/** For `--to-crs`. */
export function outlineCrs(text: string): Crs {
  const crs = parseCrs(text);
  if (crs?.code && !isEarthCentred(crs)) return crs;
  throw new HermeshError(
    'usage',
    `For GeoJSON, --to-crs must be the EPSG code of a map or of degrees, such as EPSG:4326; found ${quote(text)}.`,
  );
}

/** `what` names the features in a note. */
export async function placingOf(
  { crs: given, anchor: [x, y], notice }: Pick<NoticingContext, 'crs' | 'anchor' | 'notice'>,
  what: string,
  asked?: Crs,
): Promise<Placing> {
  const crs = given && !isLocal(given) ? given : undefined;
  const unmoved = { place: (corner: Corner) => corner, code: crs?.code };
  if (asked && !crs)
    throw new HermeshError('usage', '--to-crs needs to know the system that the points are in. Give it with --crs.');
  if (crs?.code && !asked) return unmoved;
  const target = asked ?? (fromEpsg(WGS84_CODE) as Crs);
  const transform = crs && (await transformBetween(crs, target, [x, y]));
  if (!transform?.apply([x, y]).every(Number.isFinite)) {
    const cause = crs ? `${crsLabel(crs)} cannot be projected to ${crsLabel(target)}` : 'The points have no CRS';
    if (asked) throw new HermeshError('input', `${cause}.`);
    notice(
      `${cause}, so the ${what} are in the scan's own coordinates, which a GIS will take for degrees. --crs places them.`,
    );
    return unmoved;
  }
  if (transform.note) notice(transform.note);
  const decimals = target.inDegrees ? DECIMALS.degrees : DECIMALS.lengths;
  const place = (corner: Corner): Corner =>
    transform.apply(corner).map((value) => Number(value.toFixed(decimals))) as Corner;
  return { place, code: target.code };
}

/** RFC 7946 wants closed rings: the outline anticlockwise, and holes clockwise. */
function polygonsOf({ vertices, faces }: Solid, { place }: Placing): Corner[][][] {
  const cornerOf = (vertex: number): Corner =>
    place([vertices[3 * vertex] / STEPS_IN_UNIT, vertices[3 * vertex + 1] / STEPS_IN_UNIT]);
  function wound(ring: number[], at: number): Corner[] {
    const corners = ring.map(cornerOf);
    if (areaOfRing(corners) > 0 !== (at === 0)) corners.reverse();
    return [...corners, corners[0]];
  }
  return faces.filter(({ kind }) => kind === 'ground').map(({ rings }) => rings.map(wound));
}

function featureOf(building: Building, placing: Placing): object {
  const { id, solids } = building;
  const polygons = solids.flatMap((solid) => polygonsOf(solid, placing));
  const roofFaces = solids
    .flatMap(({ faces }) => faces.filter(({ kind }) => kind === 'roof'))
    .map(({ slope, azimuth }) => ({ slope, azimuth }));
  return {
    type: 'Feature',
    id,
    properties: withAttributes({ id, ...measuresOf(building), roofFaces }, building),
    geometry:
      polygons.length === 1
        ? { type: 'Polygon', coordinates: polygons[0] }
        : { type: 'MultiPolygon', coordinates: polygons },
  };
}

export function frontOf({ code = WGS84_CODE }: Placing): string {
  const crs = code === WGS84_CODE ? undefined : { type: 'name', properties: { name: `urn:ogc:def:crs:EPSG::${code}` } };
  return `${JSON.stringify({ type: 'FeatureCollection', generator: SIGNATURE, crs }).slice(0, -1)},"features":[\n`;
}

export async function geoJsonWriter(context: NoticingContext, target?: Crs): Promise<PatchWriter> {
  const placing = await placingOf(context, 'outlines', target);
  const write = (text: string): Promise<void> => context.sink.write(new TextEncoder().encode(text));
  let buildings = 0;
  return {
    async add(culled: CulledPatch): Promise<void> {
      const lines = buildingsStandingIn(keptPart(culled)).map((building) =>
        JSON.stringify(featureOf(building, placing)),
      );
      release(...arraysOfPatch(culled.patch));
      if (lines.length > 0) await write((buildings === 0 ? frontOf(placing) : ',\n') + lines.join(',\n'));
      buildings += lines.length;
    },

    async finish(): Promise<Counts> {
      if (buildings > 0) await write('\n]}\n');
      return { vertices: 0, triangles: 0, buildings };
    },
  };
}
