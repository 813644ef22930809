import type { PointBatch, Values } from '../../core/batch.js';
import type { Vector } from '../../core/bounds.js';

/** Where a scan lies in the world. */
export interface ScanPose {
  /** The world's directions of the scan's x, y and z. Without them the points stay as they are. */
  axes?: [Vector, Vector, Vector];
  translation?: Vector;
  sensor?: Vector;
  /** 0 0 0 stands for a shot that did not return. */
  zeroIsMissing?: boolean;
}

export function axesOfQuaternion(w: number, x: number, y: number, z: number): [Vector, Vector, Vector] {
  const twice = 2 / (w * w + x * x + y * y + z * z || Infinity);
  return [
    [1 - twice * (y * y + z * z), twice * (x * y + w * z), twice * (x * z - w * y)],
    [twice * (x * y - w * z), 1 - twice * (x * x + z * z), twice * (y * z + w * x)],
    [twice * (x * z + w * y), twice * (y * z - w * x), 1 - twice * (x * x + y * y)],
  ];
}

function transform(values: Values, [alongX, alongY, alongZ]: [Vector, Vector, Vector], shift: Vector): void {
  for (let at = 0; at < values.length; at += 3) {
    const x = values[at];
    const y = values[at + 1];
    const z = values[at + 2];
    for (let axis = 0; axis < 3; axis++)
      values[at + axis] = x * alongX[axis] + y * alongY[axis] + z * alongZ[axis] + shift[axis];
  }
}

/** Positions that move must be float64. */
export function applyPose(
  { columns }: PointBatch,
  { axes, translation = [0, 0, 0], sensor, zeroIsMissing }: ScanPose,
): void {
  const { position, normal } = columns;
  for (let at = 0; zeroIsMissing && at < position.length; at += 3) {
    if (position[at] === 0 && position[at + 1] === 0 && position[at + 2] === 0) position[at] = Number.NaN;
  }
  if (axes) transform(position, axes, translation);
  if (axes && normal) transform(normal, axes, [0, 0, 0]);
  if (sensor) columns.sensor = Float64Array.from(sensor);
}
