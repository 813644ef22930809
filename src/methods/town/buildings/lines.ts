// The straight lines along which one surface of the plan ends and another begins: ridges, and steps that are made regular.

import { addToList } from '../../../core/lists.js';
import { widened } from '../../../core/region.js';
import { boxOfCorners, type Corner, edgesOf } from '../../../math/rings.js';
import type { Scale } from '../scale.js';
import { Line } from './line.js';
import { marksOf, ON_STEP } from './marks.js';
import { LABEL, type Plan } from './plan.js';
import { findRidges, isLevel } from './ridges.js';
import { AROUND, findSteps } from './steps.js';

/** In voxels: a line takes the direction of a longer one this near, or its right angle, if that moves its ends by less than ON_STEP. */
const NEIGHBOURLY = 20;
/** The sine of the most that it turns by. */
const MOST_TURN = 0.35;
/** In metres: a line that lies this near a longer one, and ends within this reach of it, is part of it. */
const DOUBLE = { offset: 0.6, reach: 8 };

/** In nodes: a face of such a size has too few marks for lines of its own, and gets a box. */
const SMALL_FACE = { least: 5, most: 80 };
/** In voxels: how far its box lies beyond its outermost points. */
const ROUND_POINTS = 0.3;

function cosineOf(line: Line, guide: Line): number {
  return line.alongX * guide.alongX + line.alongY * guide.alongY;
}

function sineOf(line: Line, guide: Line): number {
  return line.alongY * guide.alongX - line.alongX * guide.alongY;
}

function distanceTo(guide: Line, x: number, y: number): number {
  const along = guide.placeOf(x, y);
  return Math.max(guide.from - along, along - guide.to, Math.abs(guide.offsetOf(x, y)));
}

/** Of those that it could follow, the longest for its distance. */
function guideFor(line: Line, guides: Line[]): Line | undefined {
  let best: Line | undefined;
  let score = 0;
  for (const guide of guides) {
    const apart = distanceTo(guide, line.x, line.y);
    const weight = guide.length / (apart + AROUND);
    if (apart > NEIGHBOURLY || weight <= score || guide.length < line.length) continue;
    const turn = Math.min(Math.abs(cosineOf(line, guide)), Math.abs(sineOf(line, guide)));
    if (turn > MOST_TURN || (turn * line.length) / 2 > ON_STEP) continue;
    best = guide;
    score = weight;
  }
  return best;
}

function align(line: Line, guide: Line): void {
  const cosine = cosineOf(line, guide);
  const sine = sineOf(line, guide);
  const isParallel = Math.abs(cosine) > Math.abs(sine);
  const sign = Math.sign(isParallel ? cosine : sine);
  line.alongX = sign * (isParallel ? guide.alongX : -guide.alongY);
  line.alongY = sign * (isParallel ? guide.alongY : guide.alongX);
  // Two pieces of one wall become one line.
  const offset = guide.offsetOf(line.x, line.y);
  if (!isParallel || guide.pair || Math.abs(offset) >= ON_STEP) return;
  line.x += offset * guide.alongY;
  line.y -= offset * guide.alongX;
}

/** In place, from the longest. Walls mostly stand parallel or square to their neighbours, and to level ridges. */
function squareUp(steps: Line[], guides: Line[]): void {
  for (const line of steps) {
    const guide = guideFor(line, guides);
    if (guide) align(line, guide);
    if (line.length > AROUND) guides.push(line);
  }
}

function isBeside(longer: Line, x: number, y: number, scale: Scale): boolean {
  const place = longer.placeOf(x, y);
  const beyond = Math.max(longer.from - place, place - longer.to);
  return Math.abs(longer.offsetOf(x, y)) < scale.of(DOUBLE.offset, 1) && beyond < scale.of(DOUBLE.reach);
}

/** The first of the longer lines that this one is part of. */
function originalOf(line: Line, kept: Line[], scale: Scale): Line | undefined {
  for (const longer of kept) {
    if (cosineOf(line, longer) <= 1 - MOST_TURN) continue;
    if (!isBeside(longer, line.xAt(line.from), line.yAt(line.from), scale)) continue;
    if (isBeside(longer, line.xAt(line.to), line.yAt(line.to), scale)) return longer;
  }
  return undefined;
}

/** Of two lines along one wall, its border would go to and fro between them. The steps come from the longest. */
function withoutDoubles(steps: Line[], scale: Scale): Line[] {
  const kept: Line[] = [];
  for (const line of steps) {
    const longer = originalOf(line, kept, scale);
    if (!longer) kept.push(line);
    else for (const end of [line.from, line.to]) longer.stretchTo(longer.placeOf(line.xAt(end), line.yAt(end)));
  }
  return kept;
}

/** The sides of a box round each small face, such as a dormer's, square to the longest line near. */
function boxesOf({ seenLabels, seenX, seenY }: Plan, guides: Line[]): Line[] {
  const nodes = new Map<number, number[]>();
  for (let node = 0; node < seenLabels.length; node++)
    if (seenLabels[node] >= LABEL.firstFace) addToList(nodes, seenLabels[node], node);
  return [...nodes.values()].flatMap((own) => {
    if (own.length < SMALL_FACE.least || own.length > SMALL_FACE.most) return [];
    const weightOf = (line: Line): number => line.length / (distanceTo(line, seenX[own[0]], seenY[own[0]]) + AROUND);
    const guide = guides.reduce((best, line) => (weightOf(line) > weightOf(best) ? line : best), new Line(0, 0, 1, 0));
    const places = own.map(
      (node): Corner => [guide.placeOf(seenX[node], seenY[node]), guide.offsetOf(seenX[node], seenY[node])],
    );
    const [first, right, last, left] = widened(boxOfCorners(places), ROUND_POINTS);
    const corners = [
      [first, right],
      [last, right],
      [last, left],
      [first, left],
    ].map(([along, across]) => [guide.xAt(along) - across * guide.alongY, guide.yAt(along) + across * guide.alongX]);
    return edgesOf(corners).map((ends) => Line.between(...ends));
  });
}

/** Ridges first, and then steps from the longest. `walls` are lines that are known already. */
export function findLines(plan: Plan, walls: Line[], scale: Scale): { lines: Line[]; boxes: Line[] } {
  const { ridges, onSteps } = findRidges(plan, marksOf(plan, scale), scale);
  const { steps, chords } = findSteps(onSteps);
  steps.sort((a, b) => b.length - a.length);
  squareUp(steps, [...walls, ...ridges.filter((ridge) => ridge.length > NEIGHBOURLY / 2 && isLevel(plan, ridge))]);
  const lines = [...ridges.sort((a, b) => b.length - a.length), ...withoutDoubles(steps, scale), ...chords];
  return { lines, boxes: boxesOf(plan, [...walls, ...steps]) };
}
