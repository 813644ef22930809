// The straight lines along which one surface of the plan ends and another begins: ridges where two planes meet, and steps.

import Flatbush from 'flatbush';
import { groupedBy } from '../../core/lists.js';
import { LABEL, type Plan } from './plan.js';
import { NODES, type Scale, SIDE } from './scale.js';

/** The places `from` to `to` along the direction (alongX, alongY) from (x, y). */
export interface Line {
  x: number;
  y: number;
  alongX: number;
  alongY: number;
  from: number;
  to: number;
  /** Of a ridge: the labels of its two faces, as `pairOf` gives them. */
  pair?: number;
}

/** A place on a border between two labels, and roughly the way from its high side to its low. */
interface Mark {
  x: number;
  y: number;
  downX: number;
  downY: number;
  pair: number;
  /** In voxels: how near it a step must pass. */
  slack: number;
}

/** In voxels. In a shadow the edge lies this far beyond the roof's last point. */
const BEYOND_POINT = 0.42;
/** In voxels: how near its marks a ridge passes, and a step. */
const ON_RIDGE = 1.3;
const ON_STEP = 0.62;
/** In metres. A kink shows more the higher its wall, so the slack grows with the step: by this much, at this height. */
const TALL_STEP = { slack: 0.3, height: 8 };
/** In voxels: the marks that suggest a direction, and the widest gap in a line. */
const AROUND = 3.5;
const WIDEST_GAP = 2.6;
const LEAST_MARKS = 4;
const SHORTEST = 2;
/** In voxels: a line takes the direction of a longer one this near, or its right angle, if that moves its ends by less than ON_STEP. */
const NEIGHBOURLY = 20;
/** The sine of the most that it turns by. */
const MOST_TURN = 0.35;
/** In metres: a line that lies this near a longer one, and ends within this reach of it, is part of it. */
const DOUBLE = { offset: 1, reach: 8 };
/** Two planes whose slopes differ by less than this meet nowhere in particular. */
const LEAST_FOLD = 0.12;

export function pairOf(a: number, b: number): number {
  return Math.min(a, b) * NODES + Math.max(a, b);
}

export function offsetFrom({ x, y, alongX, alongY }: Line, placeX: number, placeY: number): number {
  return (placeY - y) * alongX - (placeX - x) * alongY;
}

export function placeAlong({ x, y, alongX, alongY }: Line, mark: { x: number; y: number }): number {
  return (mark.x - x) * alongX + (mark.y - y) * alongY;
}

function markBetween(plan: Plan, a: number, b: number, scale: Scale): Mark {
  const { labels, seenLabels, seenX, seenY } = plan;
  const step = plan.heightOf(labels[a], a) - plan.heightOf(labels[b], b);
  const high = step > 0 ? a : b;
  const low = a + b - high;
  const downX = (low % SIDE) - (high % SIDE);
  const downY = ((low / SIDE) | 0) - ((high / SIDE) | 0);
  // Trees and boats hide much of a quay's edge, so it gets the most slack.
  const tallness = labels[low] === LABEL.water ? 1.5 : Math.min(1, Math.abs(step) / scale.of(TALL_STEP.height));
  const mark = {
    x: (high % SIDE) + downX / 2,
    y: ((high / SIDE) | 0) + downY / 2,
    downX,
    downY,
    pair: pairOf(labels[a], labels[b]),
    slack: ON_STEP + tallness * scale.of(TALL_STEP.slack),
  };
  if (seenLabels[high] === LABEL.outside) return mark;
  const dx = seenLabels[low] === LABEL.outside ? downX : seenX[low] - seenX[high];
  const dy = seenLabels[low] === LABEL.outside ? downY : seenY[low] - seenY[high];
  const share = Math.min(0.5, BEYOND_POINT / Math.sqrt(dx * dx + dy * dy));
  mark.x = seenX[high] + share * dx;
  mark.y = seenY[high] + share * dy;
  return mark;
}

function marksOf(plan: Plan, scale: Scale): Mark[] {
  const { labels } = plan;
  const marks: Mark[] = [];
  for (let node = 0; node < NODES - SIDE; node++) {
    if (labels[node] === LABEL.outside || node % SIDE === SIDE - 1) continue;
    for (let other = node + 1; other <= node + SIDE; other += SIDE - 1)
      if (labels[other] !== labels[node] && labels[other] !== LABEL.outside)
        marks.push(markBetween(plan, node, other, scale));
  }
  return marks;
}

/** Where two faces have one height. */
export function meetingOf(plan: Plan, pair: number): Line | undefined {
  const [a, b] = [Math.floor(pair / NODES), pair % NODES];
  if (a < LABEL.firstFace) return undefined;
  const [one, other] = [plan.faceOf(a), plan.faceOf(b)];
  const [dx, dy] = [one.slopeX - other.slopeX, one.slopeY - other.slopeY];
  const fold = Math.sqrt(dx * dx + dy * dy);
  const share = (other.height - one.height) / (fold * fold);
  return fold < LEAST_FOLD
    ? undefined
    : { x: share * dx, y: share * dy, alongX: -dy / fold, alongY: dx / fold, from: 0, to: 0, pair };
}

/** Also returns the marks that are on steps. */
function findRidges(plan: Plan, marks: Mark[], scale: Scale): { ridges: Line[]; rest: Mark[] } {
  const byPair = groupedBy(marks, ({ pair }) => pair);
  const [ridges, rest]: [Line[], Mark[]] = [[], []];
  for (const [pair, own] of byPair) {
    const line = meetingOf(plan, pair);
    const isOn = (mark: Mark): boolean => line !== undefined && Math.abs(offsetFrom(line, mark.x, mark.y)) < ON_RIDGE;
    const places = own
      .filter(isOn)
      .map((mark) => placeAlong(line as Line, mark))
      .sort((a, b) => a - b);
    const isRidge = places.length >= LEAST_MARKS;
    for (let first = 0, last = 0; isRidge && last < places.length; last++) {
      if (places[last + 1] - places[last] < 2 * WIDEST_GAP) continue;
      ridges.push({ ...(line as Line), from: places[first], to: places[last] });
      first = last + 1;
    }
    const [a, b] = [Math.floor(pair / NODES), pair % NODES];
    for (const mark of own) {
      const node = Math.round(mark.y) * SIDE + Math.round(mark.x);
      const isLevel =
        Math.abs(plan.heightOf(a, node, mark.x, mark.y) - plan.heightOf(b, node, mark.x, mark.y)) < scale.of(0.2, 0.3);
      if (!(isRidge && isOn(mark)) && !isLevel) rest.push(mark);
    }
  }
  return { ridges, rest };
}

/** By least squares. `scatter` is the share of the marks' variance that lies across it. */
function lineThrough(marks: Mark[]): Line & { scatter: number } {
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
  return {
    x,
    y,
    alongX: sign * cosine,
    alongY: sign * sine,
    from: 0,
    to: 0,
    scatter: (1 - spread / (xx + yy + 1e-9)) / 2,
  };
}

function spanned(line: Line, marks: Mark[]): Line {
  const places = marks.map((mark) => placeAlong(line, mark));
  return { ...line, from: Math.min(...places), to: Math.max(...places) };
}

function findSteps(marks: Mark[]): Line[] {
  if (marks.length === 0) return [];
  const index = new Flatbush(marks.length);
  for (const { x, y } of marks) index.add(x, y);
  index.finish();
  const near = (x: number, y: number, reach: number): number[] =>
    index.search(x - reach, y - reach, x + reach, y + reach);
  // The marks of one lattice edge in two are seeds enough.
  const seeds = marks.flatMap((mark, at) => {
    if (at % 2 === 1) return [];
    const alike = near(mark.x, mark.y, AROUND)
      .map((other) => marks[other])
      .filter(({ downX, downY }) => downX * mark.downX + downY * mark.downY >= 0);
    return alike.length < LEAST_MARKS ? [] : { at, line: lineThrough(alike) };
  });
  const [takenBy, lines]: [Int32Array, Line[]] = [new Int32Array(marks.length).fill(-1), []];
  for (const seed of seeds.sort((a, b) => a.line.scatter - b.line.scatter)) {
    if (takenBy[seed.at] >= 0) continue;
    let line: Line = seed.line;
    const own: number[] = [];
    const takeNear = (place: number): void => {
      for (const at of near(line.x + place * line.alongX, line.y + place * line.alongY, WIDEST_GAP)) {
        const { x, y, downX, downY, slack } = marks[at];
        if (
          takenBy[at] >= 0 ||
          Math.abs(offsetFrom(line, x, y)) > slack ||
          downY * line.alongX - downX * line.alongY < -0.3
        )
          continue;
        takenBy[at] = lines.length;
        own.push(at);
      }
    };
    takeNear(0);
    for (let before = 0; own.length > before && own.length >= LEAST_MARKS - 1; ) {
      before = own.length;
      const taken = own.map((at) => marks[at]);
      line = spanned(before > 2 * LEAST_MARKS ? lineThrough(taken) : line, taken);
      takeNear(line.from);
      takeNear(line.to);
    }
    if (own.length >= LEAST_MARKS && line.to - line.from >= SHORTEST) lines.push(line);
    else for (const at of own) takenBy[at] = -1;
  }
  return lines;
}

/** Walls mostly stand parallel or square to their neighbours, and to level ridges. */
function squaredUp(steps: Line[], ridges: Line[]): Line[] {
  const lengthOf = ({ from, to }: Line): number => to - from;
  const guides = ridges.filter((ridge) => lengthOf(ridge) > NEIGHBOURLY / 2);
  return steps
    .toSorted((a, b) => lengthOf(b) - lengthOf(a))
    .map((line) => {
      let [best, score] = [line, 0];
      for (const guide of guides) {
        const along = placeAlong(guide, line);
        const apart = Math.max(guide.from - along, along - guide.to, Math.abs(offsetFrom(guide, line.x, line.y)));
        const weight = lengthOf(guide) / (apart + AROUND);
        if (apart > NEIGHBOURLY || weight <= score || lengthOf(guide) < lengthOf(line)) continue;
        const cosine = line.alongX * guide.alongX + line.alongY * guide.alongY;
        const sine = line.alongY * guide.alongX - line.alongX * guide.alongY;
        const turn = Math.min(Math.abs(cosine), Math.abs(sine));
        if (turn > MOST_TURN || (turn * lengthOf(line)) / 2 > ON_STEP) continue;
        const isParallel = Math.abs(cosine) > Math.abs(sine);
        const sign = Math.sign(isParallel ? cosine : sine);
        const [alongX, alongY] = isParallel
          ? [sign * guide.alongX, sign * guide.alongY]
          : [-sign * guide.alongY, sign * guide.alongX];
        // Two pieces of one wall become one line.
        const offset = isParallel ? offsetFrom(guide, line.x, line.y) : Infinity;
        const shift = Math.abs(offset) < ON_STEP && !guide.pair ? offset : 0;
        [best, score] = [
          { ...line, alongX, alongY, x: line.x + shift * guide.alongY, y: line.y - shift * guide.alongX },
          weight,
        ];
      }
      if (lengthOf(best) > AROUND) guides.push(best);
      return best;
    });
}

/** Of two lines along one wall, its border would go to and fro between them. The steps come from the longest. */
function withoutDoubles(steps: Line[], scale: Scale): Line[] {
  const [offset, reach] = [scale.of(DOUBLE.offset, 1), scale.of(DOUBLE.reach)];
  const kept: Line[] = [];
  for (const line of steps) {
    const ends = [line.from, line.to].map((place) => ({
      x: line.x + place * line.alongX,
      y: line.y + place * line.alongY,
    }));
    const covers = (longer: Line): boolean =>
      longer.alongX * line.alongX + longer.alongY * line.alongY > 1 - MOST_TURN &&
      ends.every((end) => {
        const place = placeAlong(longer, end);
        const isBeside = Math.abs(offsetFrom(longer, end.x, end.y)) < offset;
        return isBeside && place > longer.from - reach && place < longer.to + reach;
      });
    const longer = kept.find(covers);
    if (!longer) kept.push(line);
    for (const end of longer ? ends : []) stretch(longer as Line, placeAlong(longer as Line, end));
  }
  return kept;
}

function stretch(line: Line, place: number): void {
  line.from = Math.min(line.from, place);
  line.to = Math.max(line.to, place);
}

/** Ridges first, and then steps from the longest. */
export function findLines(plan: Plan, scale: Scale): Line[] {
  const { ridges, rest } = findRidges(plan, marksOf(plan, scale), scale);
  const isLevel = ({ pair = 0, alongX, alongY }: Line): boolean => {
    const { slopeX, slopeY } = plan.faceOf(pair % NODES);
    return Math.abs(slopeX * alongX + slopeY * alongY) < LEAST_FOLD / 2;
  };
  return [...ridges, ...withoutDoubles(squaredUp(findSteps(rest), ridges.filter(isLevel)), scale)];
}
