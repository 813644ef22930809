// The file of `--sensor`: a table with a position for each input, or a trajectory.

import { existsSync } from 'node:fs';
import { basename, dirname, resolve, win32 } from 'node:path';
import { inputError } from '../core/errors.js';
import { sharedFloats } from '../core/shared.js';
import { grouped } from '../core/wording.js';
import { PoseFinder } from './poses/match.js';
import { translationOf } from './poses/matrix.js';
import { type Place, readPlaces } from './poses/place-table.js';
import { looksLikePoses, type PoseRow, poseFileOf } from './poses/pose-file.js';
import type { Sensor, Trajectory } from './sensors.js';

const MOST_ROWS = 1_000_000;

/** Undefined for an input that the table does not list. */
export type SensorFinder = (input: string) => Sensor | undefined;

function trajectoryOf(name: string, values: number[]): Trajectory {
  if (values.length < 8) throw inputError(name, 'a trajectory needs at least two rows.');
  const order = Uint32Array.from({ length: values.length / 4 }, (_, row) => 4 * row).sort(
    (a, b) => values[a] - values[b],
  );
  // Shared, so that it is not copied to the workers with every run.
  const trajectory = sharedFloats(values.length);
  for (const [row, at] of order.entries()) trajectory.set(values.slice(at, at + 4), 4 * row);
  return trajectory;
}

/** The row of day1/scan.ply is not that of day2/scan.ply. */
function isOfAnotherFolder({ name = '' }: PoseRow, input: string): boolean {
  const folder = win32.basename(win32.dirname(name));
  return !['', '.', '..'].includes(folder) && folder.normalize() !== basename(dirname(resolve(input))).normalize();
}

export async function readSensorFile(name: string, notice?: (message: string) => void): Promise<SensorFinder> {
  if (!existsSync(name)) throw inputError(`${name} (--sensor takes x,y,z or a file)`, 'no such file or folder.');
  const holdsPoses = looksLikePoses(name);
  if (holdsPoses)
    notice?.(
      `${name} holds poses, which were not applied: --sensor takes only their positions. --poses moves the frames.`,
    );
  const places: Place[] = [];
  const timed: number[] = [];
  const table = await readPlaces(name, { wanted: 'positions' }, (place, { columns }) => {
    if (places.length + timed.length / 4 === MOST_ROWS)
      throw inputError(
        name,
        `over the limit of ${grouped(MOST_ROWS)} rows for --sensor. Thin it: ten a second are plenty.`,
      );
    const { time, values } = place;
    if (time === undefined) places.push(place);
    else timed.push(time, ...(columns.form === 'matrix' ? translationOf(values) : values.slice(0, 3)));
  });
  if (timed.length > 0) {
    const trajectory = trajectoryOf(name, timed);
    return () => trajectory;
  }
  const finder = new PoseFinder(poseFileOf(name, table, places));
  if (finder.file.by === 'order' && !holdsPoses)
    throw inputError(name, '--sensor needs rows of a file name or a GPS time, then x, y and z.');
  return (input) => {
    if (finder.file.by === 'name' && !finder.has(input)) return undefined;
    const row = finder.find(input) as PoseRow;
    return isOfAnotherFolder(row, input) ? undefined : translationOf(row.pose);
  };
}
