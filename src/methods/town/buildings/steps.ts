// Steps: the lines along which a wall stands. Each grows along the marks from a place where they lie straight.

import Flatbush from 'flatbush';
import { chordsOf, circleThrough, offCircle } from './arcs.js';
import { Line } from './line.js';
import { LEAST_MARKS, MARK_GAP, type Mark } from './marks.js';

/** In voxels: the marks that suggest a direction, and the shortest step. */
export const AROUND = 3.5;
const SHORTEST = 2;
/** A mark whose way down has a lower cosine to the line's low side is of the wall opposite. */
const OPPOSITE = -0.3;

/** By least squares. `scatter` is the share of the marks' variance that lies across it. */
function lineThrough(marks: Mark[]): { line: Line; scatter: number } {
  let x = 0;
  let y = 0;
  let xx = 0;
  let xy = 0;
  let yy = 0;
  let downX = 0;
  let downY = 0;
  for (const mark of marks) {
    x += mark.x / marks.length;
    y += mark.y / marks.length;
    downX += mark.downX;
    downY += mark.downY;
  }
  for (const mark of marks) {
    xx += (mark.x - x) * (mark.x - x);
    xy += (mark.x - x) * (mark.y - y);
    yy += (mark.y - y) * (mark.y - y);
  }
  const spread = Math.sqrt((xx - yy) * (xx - yy) + 4 * xy * xy) + 1e-9;
  const cosine = Math.sqrt((1 + (xx - yy) / spread) / 2);
  const sine = (xy < 0 ? -1 : 1) * Math.sqrt(1 - cosine * cosine);
  // The low side is on its left.
  const sign = downY * cosine - downX * sine < 0 ? -1 : 1;
  return { line: new Line(x, y, sign * cosine, sign * sine), scatter: (1 - spread / (xx + yy + 1e-9)) / 2 };
}

function span(line: Line, marks: Mark[]): void {
  line.from = Infinity;
  line.to = -Infinity;
  for (const { x, y } of marks) line.stretchTo(line.placeOf(x, y));
}

interface Seed {
  at: number;
  line: Line;
  scatter: number;
}

class StepFinder {
  readonly steps: Line[] = [];
  readonly chords: Line[] = [];
  readonly #marks: Mark[];
  readonly #index: Flatbush;
  readonly #isTaken: Uint8Array;

  constructor(marks: Mark[]) {
    this.#marks = marks;
    this.#isTaken = new Uint8Array(marks.length);
    this.#index = new Flatbush(marks.length);
    for (const { x, y } of marks) this.#index.add(x, y);
    this.#index.finish();
  }

  #near(x: number, y: number, reach: number): number[] {
    return this.#index.search(x - reach, y - reach, x + reach, y + reach);
  }

  seedAt(at: number): Seed | undefined {
    const { x, y, downX, downY } = this.#marks[at];
    const alike: Mark[] = [];
    for (const other of this.#near(x, y, AROUND))
      if (this.#marks[other].downX * downX + this.#marks[other].downY * downY >= 0) alike.push(this.#marks[other]);
    if (alike.length < LEAST_MARKS) return undefined;
    const { line, scatter } = lineThrough(alike);
    return { at, line, scatter };
  }

  /** Adds the free marks that lie on the line near that place to `own`. */
  #takeNear(line: Line, place: number, own: number[]): void {
    for (const at of this.#near(line.xAt(place), line.yAt(place), MARK_GAP)) {
      const { x, y, downX, downY, slack } = this.#marks[at];
      if (this.#isTaken[at] || Math.abs(line.offsetOf(x, y)) > slack) continue;
      if (downY * line.alongX - downX * line.alongY < OPPOSITE) continue;
      this.#isTaken[at] = 1;
      own.push(at);
    }
  }

  /** Follows the circle through a line's marks. If they are part of an arc, it takes that one's marks and returns true. */
  #growArc(start: number[]): boolean {
    const own = new Set(start);
    const marksOf = (): Mark[] => [...own].map((at) => this.#marks[at]);
    let circle = circleThrough(marksOf());
    for (let asked = 0; circle && asked < own.size; circle = circleThrough(marksOf())) {
      const fresh = marksOf().slice(asked);
      asked = own.size;
      for (const { x, y } of fresh)
        for (const at of this.#near(x, y, MARK_GAP)) if (!this.#isTaken[at] && Math.abs(offCircle(circle, this.#marks[at])) < this.#marks[at].slack) own.add(at);
    }
    const chords = circle ? chordsOf(circle, marksOf()) : [];
    this.chords.push(...chords);
    if (chords.length > 0) for (const at of own) this.#isTaken[at] = 1;
    return chords.length > 0;
  }

  grow({ at: seed, line: first }: Seed): void {
    if (this.#isTaken[seed]) return;
    let line = first;
    const own: number[] = [];
    this.#takeNear(line, 0, own);
    for (let before = 0; own.length > before && own.length >= LEAST_MARKS - 1; ) {
      before = own.length;
      const taken = own.map((at) => this.#marks[at]);
      if (before > 2 * LEAST_MARKS) line = lineThrough(taken).line;
      span(line, taken);
      this.#takeNear(line, line.from, own);
      this.#takeNear(line, line.to, own);
    }
    if (own.length > 2 * LEAST_MARKS && this.#growArc(own)) return;
    if (own.length >= LEAST_MARKS && line.length >= SHORTEST) this.steps.push(line);
    else for (const at of own) this.#isTaken[at] = 0;
  }
}

export function findSteps(marks: Mark[]): { steps: Line[]; chords: Line[] } {
  if (marks.length === 0) return { steps: [], chords: [] };
  const finder = new StepFinder(marks);
  // The marks of one lattice edge in two are seeds enough.
  const seeds = marks.flatMap((_, at) => (at % 2 === 0 && finder.seedAt(at)) || []);
  for (const seed of seeds.sort((a, b) => a.scatter - b.scatter)) finder.grow(seed);
  return finder;
}
