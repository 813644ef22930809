// Finds each frame's pose in a file: by its name, by the number or time in its name, or by its place among the frames.

import { basename, dirname, resolve } from 'node:path';
import { HermeshError, inputError } from '../../core/errors.js';
import { counted, grouped } from '../../core/wording.js';
import type { PoseMatrix } from './matrix.js';
import { inverseOf } from './matrix.js';
import type { PoseFile, PoseRow } from './pose-file.js';

/** In seconds: a frame this near a pose's time has that pose. Otherwise it lies between two that are no farther apart. */
const SAME_TIME = 1e-4;
const LONGEST_GAP = 1;
/** A whole number in a name that is smaller than this counts frames, and is no time. */
const LEAST_TIMESTAMP = 1e8;
const TIME_UNITS = [1, 1e-3, 1e-6, 1e-9, 1e9];

export type FramePose = Pick<PoseRow, 'pose' | 'sensor'>;

/** The frame has no pose, but a file that grows may bring one. */
export class MissingPose extends HermeshError {
  constructor(frame: string, { path }: PoseFile, detail: string) {
    super('input', `${frame}: ${path} has no pose for it${detail}.`);
  }
}

function stemOf(name: string): string {
  return basename(name.replaceAll('\\', '/')).replace(/(\.[a-z]\w*)+$/i, '');
}

function numberOf(name: string): string | undefined {
  return /(\d+(?:\.\d+)?)\D*$/.exec(stemOf(name))?.[1];
}

/** The mean of two near rotations, made a rotation again. */
function between(a: PoseMatrix, b: PoseMatrix, share: number): PoseMatrix {
  let pose = a.map((value, at) => value + share * (b[at] - value));
  // Averaging a matrix with its inverse's transpose converges on the nearest rotation.
  for (let round = 0; round < 5; round++) {
    const inverse = inverseOf(pose);
    pose = pose.map((value, at) => (at % 4 === 3 ? value : (value + inverse[4 * (at % 4) + (at >> 2)]) / 2));
  }
  return pose;
}

export class PoseFinder {
  readonly file: PoseFile;
  /** Each row under its path, its file name and its stem. */
  readonly #byName = new Map<string, PoseRow[]>();
  readonly #times: number[];
  /** Whether the rows count frames, and do not tell times. */
  readonly #isNumbered: boolean;
  #byPlace: Map<string, PoseRow> | undefined;

  constructor(file: PoseFile) {
    this.file = file;
    this.#times = file.rows.map(({ key }, at) => (file.by === 'time' ? Number(key) : at));
    this.#isNumbered = this.#times.every(Number.isInteger);
    for (const row of file.by === 'name' ? file.rows : []) {
      const key = (row.key as string).replaceAll('\\', '/');
      const paths = [resolve(dirname(file.path), key), resolve(key)];
      for (const name of new Set([...paths, `name ${basename(key)}`, `stem ${stemOf(key)}`]))
        this.#byName.set(name, [...(this.#byName.get(name) ?? []), row]);
    }
  }

  /** If these are all the frames, and the file has a row for each, it pairs them in order where their names do not serve. */
  offerAll(frames: string[]): void {
    const { by, rows } = this.file;
    if (by === 'name' || frames.length !== rows.length) return;
    const found = frames.map((frame) => this.#byNumber(frame));
    if (!found.includes(undefined) && new Set(found).size === rows.length) return;
    // Frames whose times are partly in the file's have lost some poses.
    if (by === 'time' && frames.some((frame, at) => found[at] && this.#isTime(numberOf(frame) as string))) return;
    const collator = new Intl.Collator('en', { numeric: true });
    const numbers = new Map(frames.map((frame) => [frame, Number(numberOf(frame))]));
    const sorted = frames.toSorted(
      (a, b) => collator.compare(dirname(a), dirname(b)) || (numbers.get(a) as number) - (numbers.get(b) as number),
    );
    this.#byPlace = new Map(sorted.map((frame, at) => [frame, rows[at]]));
  }

  #isTime(number: string): boolean {
    return number.includes('.') || Number(number) >= LEAST_TIMESTAMP;
  }

  #at(frame: string, time: number, interpolates: boolean): FramePose | undefined {
    const [times, { rows }] = [this.#times, this.file];
    let next = 0;
    for (let end = times.length; next < end; ) {
      const middle = (next + end) >> 1;
      if (times[middle] < time - SAME_TIME) next = middle + 1;
      else end = middle;
    }
    if (times[next] <= time + SAME_TIME)
      return this.#only(frame, rows.slice(next, times[next + 1] === times[next] ? next + 2 : next + 1));
    const gap = times[next] - times[next - 1];
    if (!interpolates || !(gap <= LONGEST_GAP)) return undefined;
    return { pose: between(rows[next - 1].pose, rows[next].pose, (time - times[next - 1]) / gap) };
  }

  #byNumber(frame: string): FramePose | undefined {
    const number = numberOf(frame);
    if (number === undefined) return undefined;
    if (!this.#isTime(number)) return this.#isNumbered ? this.#at(frame, Number(number), false) : undefined;
    if (this.file.by === 'order') return undefined;
    return TIME_UNITS.map((unit) => this.#at(frame, Number(number) * unit, true)).find(Boolean);
  }

  #only(frame: string, [first, ...others]: PoseRow[]): PoseRow {
    const rival = others.find(({ pose }) => pose.join() !== first.pose.join());
    if (!rival) return first;
    throw inputError(
      frame,
      `${this.file.path} has two poses that could be its own, in lines ${grouped(first.line)} and ${grouped(rival.line)}.`,
    );
  }

  #rowsNamed(frame: string): PoseRow[] | undefined {
    const names = [resolve(frame), `name ${basename(frame)}`, `stem ${stemOf(frame)}`];
    return names.map((name) => this.#byName.get(name)).find(Boolean);
  }

  has(frame: string): boolean {
    return this.#rowsNamed(frame) !== undefined;
  }

  #named(frame: string): PoseRow {
    const rows = this.#rowsNamed(frame);
    if (!rows) throw new MissingPose(frame, this.file, '. Add a row with its name');
    return this.#only(frame, rows);
  }

  find(frame: string): FramePose {
    const { by, rows, path } = this.file;
    const found = by === 'name' ? this.#named(frame) : (this.#byPlace?.get(frame) ?? this.#byNumber(frame));
    if (found) return found;
    const number = numberOf(frame);
    const [first, last] = [this.#times[0], this.#times.at(-1)];
    if (rows.length === 0) throw new MissingPose(frame, this.file, ', or for any frame');
    if (number === undefined || (this.#isTime(number) ? by === 'order' : !this.#isNumbered))
      throw inputError(
        frame,
        `its name does not tell which of the ${counted(rows.length, 'pose')} in ${path} is its own. Give one frame for each, or ${by === 'time' ? 'name them by their times' : 'number them from 0'}.`,
      );
    throw new MissingPose(frame, this.file, `: it is ${Number(number)}, and the poses run from ${first} to ${last}`);
  }
}

/** Two frames must not share a row. */
export function refuseShared(file: PoseFile, frames: string[], poses: FramePose[]): void {
  const owners = new Map<FramePose, string>();
  for (const [at, pose] of poses.entries()) {
    const other = owners.get(pose);
    if (other && file.by !== 'time')
      throw inputError(
        frames[at],
        `it and ${other} both match one pose in ${file.path}. Give a table with their paths.`,
      );
    owners.set(pose, frames[at]);
  }
}
