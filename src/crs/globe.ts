// Puts a mesh on the globe: into a frame that points east, north and up at an anchor, in metres.

import type { Bounds, Vector } from '../core/bounds.js';
import { HermeshError } from '../core/errors.js';
import { type Projection, projection, WGS84 } from './project.js';

const EQUATOR = 6_378_137;
const ECCENTRICITY2 = (2 - 1 / 298.257223563) / 298.257223563;
/** Up to this many metres across, a parabola through three places is true to a micrometre. */
const WIDEST_INTERPOLATED = 2000;

export interface Placement {
  anchor: Vector;
  /** Metres in a unit. */
  unit: number;
  /** Of a projected system. Without one the frame is the mesh's own, moved to the anchor. */
  definition?: string;
  heightOffset: number;
}

export interface Frame {
  /** From the frame to Earth-centred or the mesh's own coordinates, column by column. */
  transform: number[];
  place(x: number, y: number, z: number): Vector;
}

function axesAt(project: Projection, x: number, y: number): Vector[] {
  const [longitude, latitude] = project(x, y).map((degrees) => (degrees * Math.PI) / 180);
  if (!Number.isFinite(longitude + latitude))
    throw new HermeshError(
      'input',
      `The place ${x}, ${y} is not on the globe in the points' CRS. Give the right one with --crs.`,
    );
  const [sinLon, cosLon, sinLat, cosLat] = [longitude, latitude].flatMap((angle) => [Math.sin(angle), Math.cos(angle)]);
  const radius = EQUATOR / Math.sqrt(1 - ECCENTRICITY2 * sinLat ** 2);
  return [
    [-sinLon, cosLon, 0],
    [-sinLat * cosLon, -sinLat * sinLon, cosLat],
    [cosLat * cosLon, cosLat * sinLon, sinLat],
    [radius * cosLat * cosLon, radius * cosLat * sinLon, radius * (1 - ECCENTRICITY2) * sinLat],
  ];
}

/** Undefined if proj4 does not know the system. */
export async function frameOf({ anchor, unit, definition, heightOffset }: Placement): Promise<Frame | undefined> {
  if (!definition) {
    return {
      transform: [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, ...anchor.map((value) => unit * value), 1],
      place: (...place) =>
        place.map((value, axis) => unit * (value - anchor[axis]) + (axis === 2 ? heightOffset : 0)) as Vector,
    };
  }
  const project = await projection(definition, WGS84);
  if (!project) return undefined;
  const frame = axesAt(project, anchor[0], anchor[1]);
  function place(x: number, y: number, z: number): Vector {
    const [, , up, ground] = axesAt(project as Projection, x, y);
    const offset = ground.map((value, axis) => value + (unit * z + heightOffset) * up[axis] - frame[3][axis]);
    return frame.slice(0, 3).map((way) => way[0] * offset[0] + way[1] * offset[1] + way[2] * offset[2]) as Vector;
  }
  return { transform: frame.flatMap((column, at) => [...column, Number(at === 3)]), place };
}

/** The positions in the frame. Projecting each would take longer than meshing it, so a small tile is interpolated. */
export function placeAll(positions: Float64Array, { min, max }: Bounds, { place }: Frame, unit: number): Float64Array {
  const placed = new Float64Array(positions.length);
  const [width, depth] = [0, 1].map((axis) => Math.max(max[axis] - min[axis], 1e-3 / unit));
  if (Math.max(width, depth) * unit > WIDEST_INTERPOLATED) {
    for (let at = 0; at < positions.length; at += 3)
      placed.set(place(positions[at], positions[at + 1], positions[at + 2]), at);
    return placed;
  }
  const grid = [0, 0.5, 1].flatMap((v) => [0, 0.5, 1].map((u) => [min[0] + u * width, min[1] + v * depth]));
  const [low, high] = [0, 1].map((rise) => Float64Array.from(grid.flatMap(([x, y]) => place(x, y, min[2] + rise))));
  const weights = new Float64Array(6);
  for (let at = 0; at < positions.length; at += 3) {
    for (let axis = 0; axis < 2; axis++) {
      const t = (positions[at + axis] - min[axis]) / (axis === 0 ? width : depth);
      weights[3 * axis] = (1 - t) * (1 - 2 * t);
      weights[3 * axis + 1] = 4 * t * (1 - t);
      weights[3 * axis + 2] = t * (2 * t - 1);
    }
    const rise = positions[at + 2] - min[2];
    for (let node = 0; node < 9; node++) {
      const weight = weights[node % 3] * weights[3 + Math.floor(node / 3)];
      for (let axis = 0, from = 3 * node; axis < 3; axis++, from++)
        placed[at + axis] += weight * (low[from] + rise * (high[from] - low[from]));
    }
  }
  return placed;
}

/** Where one unit along each axis leads in the frame, at a place. */
export function stepsAt({ place }: Frame, [x, y, z]: Vector): Vector[] {
  const here = place(x, y, z);
  return [place(x + 1, y, z), place(x, y + 1, z), place(x, y, z + 1)].map(
    (there) => there.map((value, axis) => value - here[axis]) as Vector,
  );
}
