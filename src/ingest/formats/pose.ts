import type { PointBatch } from '../../core/batch.js';
import type { Vector } from '../../core/bounds.js';
import type { PoseMatrix } from '../poses/matrix.js';
import { transformColumns } from '../poses/place.js';

/** Where a file says that its scan lies in the world. */
export interface ScanPose {
  /** Without one the points stay as they are. */
  matrix?: PoseMatrix;
  /** In the world's coordinates. */
  sensor?: Vector;
  /** 0 0 0 stands for a shot that did not return. */
  zeroIsMissing?: boolean;
}

export function applyPose(batch: PointBatch, { matrix, sensor, zeroIsMissing }: ScanPose): void {
  const { position } = batch.columns;
  for (let at = 0; zeroIsMissing && at < position.length; at += 3) {
    if (position[at] === 0 && position[at + 1] === 0 && position[at + 2] === 0) position[at] = Number.NaN;
  }
  if (matrix) transformColumns(batch, matrix);
  if (sensor) batch.columns.sensor = Float64Array.from(sensor);
}
