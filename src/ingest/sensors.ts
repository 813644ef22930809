// Where the scanner stood, as the user tells it.

import type { PointBatch } from '../core/batch.js';
import type { Vector } from '../core/bounds.js';
import { inputError } from '../core/errors.js';

/** Rows of time, x, y and z, by rising time. */
export type Trajectory = Float64Array;
export type Sensor = Vector | Trajectory;

/** Seconds by which a point may lie beyond the trajectory's ends. */
const TIME_SLACK = 1;

/** The last row, but for the final one, that is not after `time`. */
function rowBefore(trajectory: Trajectory, time: number): number {
  let low = 0;
  for (let high = trajectory.length / 4 - 1; high - low > 1; ) {
    const middle = (low + high) >> 1;
    if (trajectory[4 * middle] <= time) low = middle;
    else high = middle;
  }
  return 4 * low;
}

function along(name: string, trajectory: Trajectory, times: ArrayLike<number>): Float64Array {
  const [start, end] = [trajectory[0], trajectory[trajectory.length - 4]];
  const sensors = new Float64Array(3 * times.length);
  for (let point = 0, row = 0; point < times.length; point++) {
    const time = times[point];
    if (time < start - TIME_SLACK || time > end + TIME_SLACK) {
      throw inputError(
        name,
        `a point's GPS time is ${time}, but the trajectory runs from ${start} to ${end}. Both must use one kind of GPS time.`,
      );
    }
    if (!(time >= trajectory[row] && time <= trajectory[row + 4])) row = rowBefore(trajectory, time);
    const share = Math.max(0, Math.min(1, (time - trajectory[row]) / (trajectory[row + 4] - trajectory[row] || 1)));
    for (let axis = 1; axis <= 3; axis++) {
      sensors[3 * point + axis - 1] =
        trajectory[row + axis] + share * (trajectory[row + 4 + axis] - trajectory[row + axis]);
    }
  }
  return sensors;
}

/** Replaces whatever sensor the file gave. */
export function placeSensor(name: string, { columns }: PointBatch, sensor: Sensor): void {
  if (Array.isArray(sensor)) columns.sensor = Float64Array.from(sensor);
  else if (columns.time) columns.sensor = along(name, sensor, columns.time);
  else throw inputError(name, 'its points have no GPS time, so they cannot be matched to the trajectory.');
}
