// Places each square's vertex in plan: on the line that crosses the square, or where two lines meet (Zhou and Neumann 2010).

import { type Cuts, edgeBetween } from './cuts.js';
import { type Line, meetingOf, offsetFrom, pairOf } from './lines.js';
import { LABEL, type Plan } from './plan.js';
import { SIDE } from './scale.js';

/** In voxels: how far outside its square a corner may lie. Farther would fold the triangles round it. */
const OVERSHOOT = 0.3;
/** Keeps the vertex among its crossings along a line, and where lines are nearly parallel. */
const STIFFNESS = 0.002;
const FAR_OFF = 0.4;
const RING = [0, 1, SIDE + 1, SIDE];
/** From the square's least node, the nodes of the ring. */
const RING_X = [0, 1, 1, 0];
const RING_Y = [0, 0, 1, 1];

/** From the node at the square's least corner. */
export function vertexOf(plan: Plan, cuts: Cuts, node: number): [x: number, y: number] {
  const { labels } = plan;
  const [left, front] = [node % SIDE, (node / SIDE) | 0];
  const lines: Line[] = [];
  let [x, y, crossings] = [0, 0, 0];
  for (let side = 0; side < 4; side++) {
    const next = (side + 1) % 4;
    const [a, b] = [node + RING[side], node + RING[next]];
    if (labels[a] === labels[b]) continue;
    const pair = pairOf(labels[a], labels[b]);
    const isOutline = labels[a] === LABEL.outside || labels[b] === LABEL.outside;
    const line = isOutline ? undefined : (cuts.lineAt(edgeBetween(a, b), pair) ?? meetingOf(plan, pair));
    const [from, to] = [side, next].map((end) =>
      line ? offsetFrom(line, left + RING_X[end], front + RING_Y[end]) : 0,
    );
    const isCrossed = line !== undefined && from * to < 0;
    const share = isCrossed ? from / (from - to) : 0.5;
    x += RING_X[side] + share * (RING_X[next] - RING_X[side]);
    y += RING_Y[side] + share * (RING_Y[next] - RING_Y[side]);
    crossings++;
    if (isCrossed) lines.push(line);
  }
  if (crossings === 0) return [0.5, 0.5];
  [x, y] = [x / crossings, y / crossings];
  let [xx, xy, yy, pullX, pullY] = [STIFFNESS, 0, STIFFNESS, 0, 0];
  for (const line of lines) {
    const offset = offsetFrom(line, left + x, front + y);
    xx += line.alongY * line.alongY;
    xy -= line.alongX * line.alongY;
    yy += line.alongX * line.alongX;
    pullX += offset * line.alongY;
    pullY -= offset * line.alongX;
  }
  const determinant = xx * yy - xy * xy;
  const moves = [(yy * pullX - xy * pullY) / determinant, (xx * pullY - xy * pullX) / determinant];
  const roomFor = (place: number, move: number): number =>
    (move > 0 ? 1 + OVERSHOOT - place : place + OVERSHOOT) / Math.abs(move);
  const share = Math.min(1, roomFor(x, moves[0]), roomFor(y, moves[1]));
  // Lines that meet far off are two pieces of one wall, and the vertex stays between them.
  const taken = share < FAR_OFF ? 0 : share;
  return [x + taken * moves[0], y + taken * moves[1]];
}
