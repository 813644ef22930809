import { AXES, type Bounds, boundsOfPlaces, type Vector } from '../core/bounds.js';
import { turn } from './vectors.js';

/** Other axes for the same space. A place's new coordinates are along them, from the origin. */
export interface LocalFrame {
  axes: Vector[];
  origin: Vector;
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
  const back = AXES.map((axis) => axes.map((direction) => direction[axis]) as Vector);
  turn(positions, back);
  if (normals) turn(normals, back);
  for (let at = 0; at < positions.length; at++) positions[at] += origin[at % 3];
  return positions;
}

/** A box outside the frame that holds all of a box in it. */
export function boundsOutOfFrame({ min, max }: Bounds, frame: LocalFrame): Bounds {
  const positions = new Float64Array(24).map((_, at) => ((Math.floor(at / 3) >> (at % 3)) & 1 ? max : min)[at % 3]);
  return boundsOfPlaces(outOfFrame({ positions }, frame));
}
