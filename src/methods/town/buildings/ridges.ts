// Ridges and valleys: the lines where two planes of a roof meet.

import { groupedBy } from '../../../core/lists.js';
import type { Scale } from '../scale.js';
import { Line } from './line.js';
import { LEAST_MARKS, MARK_GAP, type Mark, PAIRS } from './marks.js';
import { LABEL, type Plan } from './plan.js';

/** In voxels: how near its marks a ridge passes. */
const ON_RIDGE = 1.3;
/** Two planes whose slopes differ by less than this meet nowhere in particular. */
const LEAST_FOLD = 0.12;
/** In metres, and at least in voxels: two surfaces that are this close in height have no step between them. */
const NO_STEP = [0.2, 0.3] as const;

/** Where two faces have one height. */
function meetingOf(plan: Plan, pair: number): Line | undefined {
  if (pair < LABEL.firstFace * PAIRS) return undefined;
  const one = plan.faceOf(Math.floor(pair / PAIRS));
  const other = plan.faceOf(pair % PAIRS);
  const dx = one.slopeX - other.slopeX;
  const dy = one.slopeY - other.slopeY;
  const fold = Math.sqrt(dx * dx + dy * dy);
  if (fold < LEAST_FOLD) return undefined;
  const share = (other.height - one.height) / (fold * fold);
  const line = new Line(share * dx, share * dy, -dy / fold, dx / fold);
  line.pair = pair;
  return line;
}

export function isLevel(plan: Plan, { pair, alongX, alongY }: Line): boolean {
  const { slopeX, slopeY } = plan.faceOf(pair % PAIRS);
  return Math.abs(slopeX * alongX + slopeY * alongY) < LEAST_FOLD / 2;
}

function isOn(meeting: Line, { x, y }: Mark): boolean {
  return Math.abs(meeting.offsetOf(x, y)) < ON_RIDGE;
}

/** Adds the stretches of two faces' meeting that their marks bear out. Returns the marks that those leave. */
function addRidges(ridges: Line[], plan: Plan, marks: Mark[]): Mark[] {
  const meeting = meetingOf(plan, marks[0].pair);
  if (!meeting) return marks;
  const places: number[] = [];
  for (const mark of marks) if (isOn(meeting, mark)) places.push(meeting.placeOf(mark.x, mark.y));
  if (places.length < LEAST_MARKS) return marks;
  places.sort((a, b) => a - b);
  for (let first = 0, last = 0; last < places.length; last++) {
    if (last + 1 < places.length && places[last + 1] - places[last] < 2 * MARK_GAP) continue;
    const ridge = meetingOf(plan, meeting.pair) as Line;
    ridge.from = places[first];
    ridge.to = places[last];
    ridges.push(ridge);
    first = last + 1;
  }
  return marks.filter((mark) => !isOn(meeting, mark));
}

function stepAt(plan: Plan, { x, y, pair }: Mark): number {
  return Math.abs(plan.heightOf(Math.floor(pair / PAIRS), x, y) - plan.heightOf(pair % PAIRS, x, y));
}

/** Also returns the marks that are on steps. */
export function findRidges(plan: Plan, marks: Mark[], scale: Scale): { ridges: Line[]; onSteps: Mark[] } {
  const ridges: Line[] = [];
  const left = [...groupedBy(marks, ({ pair }) => pair).values()].flatMap((own) => addRidges(ridges, plan, own));
  const least = scale.of(...NO_STEP);
  return { ridges, onSteps: left.filter((mark) => stepAt(plan, mark) >= least) };
}
