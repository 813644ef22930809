// Writes samples/knot.ply: random points, with normals, on a ribbed tube tied in a trefoil knot.

import { writeFileSync } from 'node:fs';

const POINTS = 200_000;

let state = 1;
function random() {
  state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
  return state / 2 ** 32;
}

const minus = (a, b) => a.map((value, axis) => value - b[axis]);
const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
const unit = (a) => a.map((value) => value / Math.hypot(...a));
const path = (t) => [Math.sin(t) + 2 * Math.sin(2 * t), Math.cos(t) - 2 * Math.cos(2 * t), -Math.sin(3 * t)];

function surface(along, round) {
  const middle = path(along);
  const forward = unit(minus(path(along + 1e-4), middle));
  const side = unit(cross(forward, [0, 0, 1]));
  const up = cross(forward, side);
  const radius = 0.42 + 0.03 * Math.cos(6 * round + 12 * along);
  return middle.map((value, axis) => value + radius * (Math.cos(round) * side[axis] + Math.sin(round) * up[axis]));
}

const values = new Float32Array(6 * POINTS);
for (let point = 0; point < POINTS; point++) {
  const [along, round] = [2 * Math.PI * random(), 2 * Math.PI * random()];
  const position = surface(along, round);
  const normal = cross(minus(surface(along, round + 1e-4), position), minus(surface(along + 1e-4, round), position));
  values.set([...position, ...unit(normal)], 6 * point);
}

const properties = ['x', 'y', 'z', 'nx', 'ny', 'nz'].map((name) => `property float ${name}\n`).join('');
const header = `ply\nformat binary_little_endian 1.0\nelement vertex ${POINTS}\n${properties}end_header\n`;
writeFileSync(new URL('knot.ply', import.meta.url), Buffer.concat([Buffer.from(header), Buffer.from(values.buffer)]));
