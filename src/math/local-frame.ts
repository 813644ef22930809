import { AXES, type Bounds, boundsOfPlaces, type Vector } from '../core/bounds.js';
import type { Axis } from '../core/options.js';
import { cross, turn } from './vectors.js';

/** Other axes for the same space. A place's new coordinates are along them, from the origin. */
export interface LocalFrame {
  axes: Vector[];
  origin: Vector;
  /** Set if the frame only stands the scan upright: the axis that it makes z. */
  up?: Axis;
}

/** In place. */
export function intoFrame(places: Float64Array, { axes, origin }: LocalFrame): Float64Array {
  for (let at = 0; at < places.length; at++) places[at] -= origin[at % 3];
  return turn(places, axes);
}

/** Changes the arrays in place. */
export function outOfFrame(
  { positions, normals }: { positions: Float64Array; normals?: Float32Array },
  { axes, origin }: LocalFrame,
): Float64Array {
  const back = reversed({ axes, origin }).axes;
  turn(positions, back);
  if (normals) turn(normals, back);
  for (let at = 0; at < positions.length; at++) positions[at] += origin[at % 3];
  return positions;
}

/** The bounds of a box's corners once they have been moved, in place. */
export function movedBounds({ min, max }: Bounds, move: (positions: Float64Array) => unknown): Bounds {
  const corners = new Float64Array(24).map((_, at) => ((Math.floor(at / 3) >> (at % 3)) & 1 ? max : min)[at % 3]);
  move(corners);
  return boundsOfPlaces(corners);
}

/** A box outside the frame that holds all of a box in it. */
export function boundsOutOfFrame(bounds: Bounds, frame: LocalFrame): Bounds {
  return movedBounds(bounds, (positions) => outOfFrame({ positions }, frame));
}

/** Undefined for z. Y goes to z as it does between glTF's axes and those of a map. */
export function uprightFrame(up: Axis = 'z'): LocalFrame | undefined {
  const sign = up.startsWith('-') ? -1 : 1;
  const z = ['x', 'y', 'z'].map((name) => (up.endsWith(name) ? sign : 0)) as Vector;
  const x: Vector = z[0] === 0 ? [1, 0, 0] : [0, 1, 0];
  return z[2] === 1 ? undefined : { axes: [x, cross(z, x), z], origin: [0, 0, 0], up };
}

/** The frame that leads back out of one with no origin of its own. */
export function reversed({ axes }: LocalFrame): LocalFrame {
  return { axes: AXES.map((axis) => axes.map((direction) => direction[axis]) as Vector), origin: [0, 0, 0] };
}
