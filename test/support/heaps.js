// Simulated heaps and pits, whose volumes are known from their formulas.

import { seeded } from './shapes.js';

export const RADIUS = 10;
const HEIGHT = 6;
const TOP = 4;

/** Heights by distance from the middle. */
export const HEAPS = {
  cone: { at: (r) => HEIGHT * (1 - r / RADIUS), volume: (Math.PI * RADIUS ** 2 * HEIGHT) / 3 },
  paraboloid: { at: (r) => HEIGHT * (1 - (r / RADIUS) ** 2), volume: (Math.PI * RADIUS ** 2 * HEIGHT) / 2 },
  frustum: {
    at: (r) => HEIGHT * Math.min(1, (RADIUS - r) / (RADIUS - TOP)),
    volume: (Math.PI * HEIGHT * (RADIUS ** 2 + RADIUS * TOP + TOP ** 2)) / 3,
  },
};

export function heapAt({ at }, x, y) {
  return Math.hypot(x, y) < RADIUS ? at(Math.hypot(x, y)) : 0;
}

export function slope(x, y) {
  return 50 + 0.15 * x - 0.08 * y;
}

/** Random points on a square about `middle`. `heightAt` counts from there, and gives undefined in a gap. */
export function scanOf(
  heightAt,
  { count = 20_000, side = 30, noise = 0.03, seed = 1, middle = [0, 0], strays = 0 } = {},
) {
  const random = seeded(seed);
  const positions = [];
  for (let point = 0; point < count; point++) {
    const [x, y] = [side * (random() - 0.5), side * (random() - 0.5)];
    const error = noise * Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
    const z = heightAt(x, y) + error + (random() < strays ? 40 * random() - 10 : 0);
    if (!Number.isNaN(z)) positions.push(middle[0] + x, middle[1] + y, z);
  }
  return { positions: Float64Array.from(positions) };
}

export function circle(radius, [x, y] = [0, 0]) {
  const turns = Array.from({ length: 91 }, (_, at) => ((at % 90) * Math.PI) / 45);
  return turns.map((turn) => [x + radius * Math.cos(turn), y + radius * Math.sin(turn)]);
}

export function rectangle(left, front, right, back) {
  return [left, right, right, left, left].map((x, at) => [x, at === 2 || at === 3 ? back : front]);
}

/** Each feature is its `rings`, and any other members. */
export function geoJson(...features) {
  return JSON.stringify({
    type: 'FeatureCollection',
    features: features.map(({ rings, ...rest }) => ({
      type: 'Feature',
      ...rest,
      geometry: { type: 'Polygon', coordinates: rings },
    })),
  });
}

export function rowsOf({ positions }) {
  return Array.from({ length: positions.length / 3 }, (_, point) => [...positions.subarray(3 * point, 3 * point + 3)]);
}

export function plyOf({ positions }) {
  const properties = ['x', 'y', 'z'].map((name) => `property double ${name}\n`).join('');
  const header = `ply\nformat binary_little_endian 1.0\nelement vertex ${positions.length / 3}\n${properties}end_header\n`;
  return Buffer.concat([Buffer.from(header), Buffer.from(positions.buffer)]);
}
