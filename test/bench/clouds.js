// Benchmark inputs, as streams of binary PLY.

import { direction, seeded } from '../support/shapes.js';

const CHUNK = 50_000;

export function* cloud(count, type, pointAt, width = 6) {
  const names = ['x', 'y', 'z', 'nx', 'ny', 'nz'].slice(0, width);
  yield Buffer.from(
    `ply\nformat binary_little_endian 1.0\nelement vertex ${count}\n${names.map((name) => `property ${type} ${name}\n`).join('')}end_header\n`,
  );
  for (let first = 0; first < count; first += CHUNK) {
    const values = new (type === 'float' ? Float32Array : Float64Array)(width * Math.min(CHUNK, count - first));
    for (let at = 0; at < values.length; at += width) values.set(pointAt(first + at / width).slice(0, width), at);
    yield Buffer.from(values.buffer);
  }
}

export const PEBBLE_WIDTH = 2;

/** An ellipsoid with about the area, for its width, of a scanned figure. */
export function pebble(count) {
  const random = seeded(1);
  const radii = [PEBBLE_WIDTH / 2, 0.6, 0.55];
  return cloud(count, 'float', () => {
    const way = direction(random);
    return [...way.map((part, axis) => part * radii[axis]), ...way.map((part, axis) => part / radii[axis])];
  });
}

/** Rolling ground at 100 points a square metre, in survey coordinates: in strips, or in no order at all. */
export function terrain(count, { scattered = false, corner = [0, 0], normals = true, seed = 1 } = {}) {
  const random = seeded(seed);
  const side = Math.sqrt(count / 100);
  const strips = Math.ceil(side / 40);
  return cloud(
    count,
    'double',
    (index) => {
      const along = (index / count) * strips;
      const x = corner[0] + side * (scattered ? random() : along % 1);
      const y = corner[1] + side * (scattered ? random() : (Math.floor(along) + random()) / strips);
      const [slopeX, slopeY] = [0.4 * Math.cos(x / 10), -0.3 * Math.sin(y / 10)];
      return [500_000 + x, 5_400_000 + y, 4 * Math.sin(x / 10) + 3 * Math.cos(y / 10), -slopeX, -slopeY, 1];
    },
    normals ? 6 : 3,
  );
}
