// Marks along the borders between the plan's labels, which lines are fitted to.

import type { Scale } from '../scale.js';
import { LABEL, type Plan } from './plan.js';

/** A place on a border between two labels, and roughly the way from its high side to its low. */
export interface Mark {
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
/** In voxels: how near its marks a low step passes. */
export const ON_STEP = 0.62;
/** In metres. A kink shows more the higher its wall, so the slack grows with the step: by this much, at this height. */
const TALL_STEP = { slack: 0.3, height: 8 };
/** In voxels: the widest gap between the marks of a line. */
export const MARK_GAP = 2.6;
export const LEAST_MARKS = 4;

/** More than a plan has labels. */
export const PAIRS = 1 << 20;

function pairOf(a: number, b: number): number {
  return Math.min(a, b) * PAIRS + Math.max(a, b);
}

function markBetween(plan: Plan, a: number, b: number, scale: Scale): Mark {
  const { side, labels, seenLabels, seenX, seenY } = plan;
  const step = plan.heightAt(a) - plan.heightAt(b);
  const high = step > 0 ? a : b;
  const low = a + b - high;
  const downX = (low % side) - (high % side);
  const downY = ((low / side) | 0) - ((high / side) | 0);
  const tallness = Math.min(1, Math.abs(step) / scale.of(TALL_STEP.height));
  const mark = {
    x: (high % side) + downX / 2,
    y: ((high / side) | 0) + downY / 2,
    downX,
    downY,
    pair: pairOf(labels[a], labels[b]),
    slack: ON_STEP + tallness * scale.of(TALL_STEP.slack),
  };
  if (seenLabels[high] === LABEL.none) return mark;
  const dx = seenLabels[low] === LABEL.none ? downX : seenX[low] - seenX[high];
  const dy = seenLabels[low] === LABEL.none ? downY : seenY[low] - seenY[high];
  const share = Math.min(0.5, BEYOND_POINT / Math.sqrt(dx * dx + dy * dy));
  mark.x = seenX[high] + share * dx;
  mark.y = seenY[high] + share * dy;
  return mark;
}

export function marksOf(plan: Plan, scale: Scale): Mark[] {
  const { side, labels } = plan;
  const marks: Mark[] = [];
  for (let node = 0; node < side * side - side; node++) {
    if (labels[node] === LABEL.none || node % side === side - 1) continue;
    for (let other = node + 1; other <= node + side; other += side - 1)
      if (labels[other] !== labels[node] && labels[other] !== LABEL.none)
        marks.push(markBetween(plan, node, other, scale));
  }
  return marks;
}
