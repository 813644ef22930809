// Places each square's vertex in plan: on the line that crosses the square, or where two lines meet (Zhou and Neumann 2010).

import { type Cuts, edgeBetween } from './cuts.js';
import type { Line } from './line.js';
import { pairOf } from './marks.js';
import { LABEL, type Plan } from './plan.js';
import { meetingOf } from './ridges.js';
import { SIDE } from './scale.js';

/** In voxels: how far outside its square a corner may lie. Farther would fold the triangles round it. */
const OVERSHOOT = 0.3;
/** Keeps the vertex among its crossings along a line, and where lines are nearly parallel. */
const STIFFNESS = 0.002;
/** Lines that meet so far off that only this share of the move fits are two pieces of one wall. The vertex stays between them. */
const FAR_OFF = 0.4;
const RING = [0, 1, SIDE + 1, SIDE];
/** From the square's least node, the nodes of the ring. */
const RING_X = [0, 1, 1, 0];
const RING_Y = [0, 0, 1, 1];

/** The share of a move that keeps the vertex within OVERSHOOT of its square. */
function roomFor(place: number, move: number): number {
  return (move > 0 ? 1 + OVERSHOOT - place : place + OVERSHOOT) / Math.abs(move);
}

/** In place: from the mean of the crossings towards the place that is nearest to all the lines. */
function moveOntoLines(vertex: Float64Array, lines: Line[], left: number, front: number): void {
  let xx = STIFFNESS;
  let xy = 0;
  let yy = STIFFNESS;
  let pullX = 0;
  let pullY = 0;
  for (const line of lines) {
    const offset = line.offsetOf(left + vertex[0], front + vertex[1]);
    xx += line.alongY * line.alongY;
    xy -= line.alongX * line.alongY;
    yy += line.alongX * line.alongX;
    pullX += offset * line.alongY;
    pullY -= offset * line.alongX;
  }
  const determinant = xx * yy - xy * xy;
  const moveX = (yy * pullX - xy * pullY) / determinant;
  const moveY = (xx * pullY - xy * pullX) / determinant;
  const share = Math.min(1, roomFor(vertex[0], moveX), roomFor(vertex[1], moveY));
  if (share < FAR_OFF) return;
  vertex[0] += share * moveX;
  vertex[1] += share * moveY;
}

function lineBetween(plan: Plan, cuts: Cuts, a: number, b: number): Line | undefined {
  const { labels } = plan;
  if (labels[a] === LABEL.outside || labels[b] === LABEL.outside) return undefined;
  const pair = pairOf(labels[a], labels[b]);
  return cuts.lineAt(edgeBetween(a, b), pair) ?? meetingOf(plan, pair);
}

/** Writes x and y, from the node at the square's least corner. The square's nodes must not all have one label. */
export function placeVertex(vertex: Float64Array, plan: Plan, cuts: Cuts, node: number): void {
  const left = node % SIDE;
  const front = (node / SIDE) | 0;
  const lines: Line[] = [];
  let x = 0;
  let y = 0;
  let crossings = 0;
  for (let side = 0; side < 4; side++) {
    const next = (side + 1) % 4;
    if (plan.labels[node + RING[side]] === plan.labels[node + RING[next]]) continue;
    const line = lineBetween(plan, cuts, node + RING[side], node + RING[next]);
    const from = line ? line.offsetOf(left + RING_X[side], front + RING_Y[side]) : 0;
    const to = line ? line.offsetOf(left + RING_X[next], front + RING_Y[next]) : 0;
    const share = from * to < 0 ? from / (from - to) : 0.5;
    x += RING_X[side] + share * (RING_X[next] - RING_X[side]);
    y += RING_Y[side] + share * (RING_Y[next] - RING_Y[side]);
    crossings++;
    if (line && from * to < 0) lines.push(line);
  }
  vertex[0] = x / crossings;
  vertex[1] = y / crossings;
  moveOntoLines(vertex, lines, left, front);
}
