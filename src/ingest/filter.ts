// Which of the points that were read are meshed.

import { INVALID, keepPoints, NOISE, type PointBatch, type Values, WITHHELD } from '../core/batch.js';
import type { Bounds } from '../core/bounds.js';
import { inputError } from '../core/errors.js';
import type { ReturnChoice } from '../core/options.js';
import { insideTest, type Polygon } from './clip.js';

export interface Filter {
  classes?: number[];
  returns?: ReturnChoice[];
  box?: Bounds;
  /** In the source's own coordinates. */
  clip?: Polygon[];
  keepNoise?: boolean;
  /** The least and greatest distance from the sensor. */
  range?: number[];
}

type Test = (point: number) => boolean;

const insideTests = new WeakMap<Polygon[], ReturnType<typeof insideTest>>();

function returnTest(choices: ReturnChoice[], numbers: Values, counts: Values | undefined): Test {
  const [first, last, single] = (['first', 'last', 'single'] as const).map((word) => choices.includes(word));
  return (point) => {
    const count = counts?.[point] ?? 1;
    return (
      choices.includes(numbers[point]) ||
      (first && numbers[point] <= 1) ||
      (last && numbers[point] >= count) ||
      (single && count <= 1)
    );
  };
}

function boxTest(positions: Values, { min: [left, front, bottom], max: [right, back, top] }: Bounds): Test {
  return (point) => {
    const x = positions[3 * point];
    const y = positions[3 * point + 1];
    const z = positions[3 * point + 2];
    return x >= left && x <= right && y >= front && y <= back && z >= bottom && z <= top;
  };
}

function* testsFor(name: string, { columns }: PointBatch, { classes, returns, box, clip }: Filter): Generator<Test> {
  const { position, class: codes, returnNumber, returnCount } = columns;
  if (classes) {
    if (!codes) throw inputError(name, 'its points have no classes, so --classes cannot choose among them.');
    const isChosen = new Uint8Array(256).map((_, code) => Number(classes.includes(code)));
    yield (point) => isChosen[codes[point]] === 1;
  }
  if (returns) {
    const needsCounts = returns.includes('last') || returns.includes('single');
    if (!returnNumber || (needsCounts && !returnCount))
      throw inputError(name, 'its points have no return numbers, so --returns cannot choose among them.');
    yield returnTest(returns, returnNumber, returnCount);
  }
  if (box) yield boxTest(position, box);
  if (clip) {
    const isInside = insideTests.get(clip) ?? insideTest(clip);
    insideTests.set(clip, isInside);
    yield (point) => isInside(position[3 * point], position[3 * point + 1]);
  }
}

export function applyFilter(name: string, batch: PointBatch, filter: Filter): void {
  let keep: Uint8Array | undefined;
  for (const passes of testsFor(name, batch, filter)) {
    keep ??= new Uint8Array(batch.count).fill(1);
    for (let point = 0; point < keep.length; point++) if (keep[point] && !passes(point)) keep[point] = 0;
  }
  if (keep) keepPoints(batch, keep);
}

/** Drops the points that their file marks as withheld, noise or invalid, and returns how many. */
export function dropFlagged(batch: PointBatch, { classes, keepNoise }: Filter): number {
  const { count } = batch;
  const { flags } = batch.columns;
  if (!flags) return 0;
  // With --classes, the list decides whether the classes of noise are kept.
  const unwanted = INVALID | (keepNoise ? 0 : classes ? WITHHELD : WITHHELD | NOISE);
  const keep = new Uint8Array(count);
  for (let point = 0; point < count; point++) keep[point] = flags[point] & unwanted ? 0 : 1;
  keepPoints(batch, keep);
  return count - batch.count;
}

/** Without a sensor, distances are from the origin. */
export function keepInRange(batch: PointBatch, [least, most]: number[]): void {
  const { position, sensor = new Float64Array(3) } = batch.columns;
  const keep = new Uint8Array(batch.count);
  for (let at = 0; at < position.length; at += 3) {
    const from = at % sensor.length;
    const distance2 =
      (position[at] - sensor[from]) ** 2 +
      (position[at + 1] - sensor[from + 1]) ** 2 +
      (position[at + 2] - sensor[from + 2]) ** 2;
    keep[at / 3] = Number(distance2 >= least * least && distance2 <= most * most);
  }
  keepPoints(batch, keep);
}
