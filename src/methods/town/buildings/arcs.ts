// The wall of a round tower or an apse is a row of short chords of one circle.

import { meanOf } from '../../../math/statistics.js';
import { Line } from './line.js';
import type { Mark } from './marks.js';

export interface Circle {
  x: number;
  y: number;
  radius: number;
}

/** In voxels. Within the noise, a smaller circle is a corner and a larger one a line. */
const RADIUS = { least: 5, most: 60 };
/** In radians: the least arc, and the most that one chord spans. */
const LEAST_ARC = 2;
const CHORD = Math.PI / 10;
/** In voxels: the marks of an arc scatter by less than this. */
const SCATTER = 0.36;

export function offCircle({ x, y, radius }: Circle, mark: Mark): number {
  return Math.sqrt((mark.x - x) ** 2 + (mark.y - y) ** 2) - radius;
}

/** By least squares (Kåsa 1976). Undefined unless a wall could have that radius. */
export function circleThrough(marks: Mark[]): Circle | undefined {
  const [x, y] = [meanOf(marks.map((mark) => mark.x)), meanOf(marks.map((mark) => mark.y))];
  let [uu, uv, vv, uq, vq] = [0, 0, 0, 0, 0];
  for (const mark of marks) {
    const u = mark.x - x;
    const v = mark.y - y;
    uu += u * u;
    uv += u * v;
    vv += v * v;
    uq += u * (u * u + v * v);
    vq += v * (u * u + v * v);
  }
  const twice = 2 * (uu * vv - uv * uv);
  const [east, north] = [(uq * vv - vq * uv) / twice, (vq * uu - uq * uv) / twice];
  const radius = Math.sqrt(east * east + north * north + (uu + vv) / marks.length);
  return radius > RADIUS.least && radius < RADIUS.most ? { x: x + east, y: y + north, radius } : undefined;
}

/** None unless the marks follow the circle closely, and far. */
export function chordsOf(circle: Circle, marks: Mark[]): Line[] {
  const angles = marks.map(({ x, y }) => Math.atan2(y - circle.y, x - circle.x)).sort((a, b) => a - b);
  const gaps = angles.map((angle, at) => (angle - (angles.at(at - 1) as number) + 2 * Math.PI) % (2 * Math.PI));
  const widest = Math.max(...gaps);
  const arc = widest < CHORD ? 2 * Math.PI : 2 * Math.PI - widest;
  if (arc < LEAST_ARC || meanOf(marks.map((mark) => offCircle(circle, mark) ** 2)) > SCATTER ** 2) return [];
  const count = Math.ceil(arc / CHORD);
  const cornerAt = (step: number): number[] => {
    const angle = angles[gaps.indexOf(widest)] + (step * arc) / count;
    return [circle.x + circle.radius * Math.cos(angle), circle.y + circle.radius * Math.sin(angle)];
  };
  return Array.from({ length: count }, (_, step) => Line.between(cornerAt(step), cornerAt(step + 1)));
}
