// `--to-crs`: takes a mesh from one map to another.

import type { Vector } from '../core/bounds.js';
import { HermeshError, quote } from '../core/errors.js';
import { unit } from '../math/vectors.js';
import { type Crs, crsLabel, isEarthCentred, isLocal, isSameUnit, parseCrs } from './crs.js';
import type { MapPlace } from './datum.js';
import { type Transform, transformBetween } from './transform.js';

/** In metres. Between places this far apart, one map is straight on another to a tenth of a millimetre. */
const NODE_SPACING = 50;

/** Projecting every place would take longer than meshing it. The nodes are fixed, so a place always gets the same answer. */
export function interpolated({ apply }: Transform, { unit }: Crs): (x: number, y: number) => MapPlace {
  const spacing = NODE_SPACING / unit;
  const squares = new Map<string, MapPlace[]>();
  let [lastColumn, lastRow, corners]: [number, number, MapPlace[]] = [Number.NaN, 0, []];
  return (x, y) => {
    const [column, row] = [Math.floor(x / spacing), Math.floor(y / spacing)];
    if (column !== lastColumn || row !== lastRow) {
      if (squares.size > 10_000) squares.clear();
      corners =
        squares.get(`${column} ${row}`) ??
        [0, 1, 2, 3].map((at) => apply([(column + (at & 1)) * spacing, (row + (at >> 1)) * spacing]));
      squares.set(`${column} ${row}`, corners);
      [lastColumn, lastRow] = [column, row];
    }
    const [u, v] = [x / spacing - column, y / spacing - row];
    const along = (side: number): number =>
      (1 - v) * ((1 - u) * corners[0][side] + u * corners[1][side]) +
      v * ((1 - u) * corners[2][side] + u * corners[3][side]);
    return [along(0), along(1)];
  };
}

export interface Reprojection {
  crs: Crs;
  /** New units in an old one: in plan, where the maps' own stretches count too, and in height. */
  scale: number;
  heightScale: number;
  /** Whether one map is the other's mirror image. */
  mirrors: boolean;
  notes: string[];
  /** Moves the vertices in place. */
  apply(vertices: { positions: Float64Array; normals?: Float32Array }): void;
}

export function targetCrs(text: string): Crs {
  const crs = parseCrs(text);
  if (!crs)
    throw new HermeshError(
      'usage',
      `--to-crs must be a known code such as EPSG:32631, WKT or a PROJ string; found ${quote(text)}.`,
    );
  if (crs.inDegrees || isEarthCentred(crs) || isLocal(crs))
    throw new HermeshError(
      'usage',
      `--to-crs needs a map, with lengths along east and north, and ${crsLabel(crs)} is none. 3D Tiles lie on the globe.`,
    );
  return crs;
}

export async function reprojection(from: Crs | undefined, to: Crs, [x, y]: Vector): Promise<Reprojection> {
  if (!from || isLocal(from))
    throw new HermeshError('usage', '--to-crs needs to know the system that the points are in. Give it with --crs.');
  const transform = await transformBetween(from, to, [x, y]);
  if (!transform?.apply([x, y]).every(Number.isFinite))
    throw new HermeshError('input', `The points cannot be projected from ${crsLabel(from)} to ${crsLabel(to)}.`);
  const [here, east, north] = [transform.apply([x, y]), transform.apply([x + 1, y]), transform.apply([x, y + 1])];
  const [xx, xy, yx, yy] = [east[0] - here[0], north[0] - here[0], east[1] - here[1], north[1] - here[1]];
  const area = xx * yy - xy * yx;
  const [project, heightScale] = [interpolated(transform, from), from.unit / to.unit];
  const keepsHeights = isSameUnit(from.unit, to.unit);
  const hasOtherHeights = to.verticalCode && to.verticalCode !== from.verticalCode;
  return {
    crs: {
      ...to,
      verticalCode: keepsHeights ? from.verticalCode : undefined,
      verticalUnit: to.unit,
      isDepth: undefined,
    },
    scale: Math.sqrt(Math.abs(area)),
    heightScale,
    mirrors: area < 0,
    notes: [transform.note, hasOtherHeights && '--to-crs converts the unit of heights, and not their datum.'].filter(
      (note) => typeof note === 'string',
    ),
    apply({ positions, normals }) {
      for (let at = 0; at < positions.length; at += 3) {
        [positions[at], positions[at + 1]] = project(positions[at], positions[at + 1]);
        positions[at + 2] *= heightScale;
        if (!normals) continue;
        // Normals turn by the inverse's transpose.
        const turned = unit([
          (yy * normals[at] - yx * normals[at + 1]) / area,
          (xx * normals[at + 1] - xy * normals[at]) / area,
          normals[at + 2] / heightScale,
        ]);
        normals.set(turned, at);
      }
    },
  };
}
