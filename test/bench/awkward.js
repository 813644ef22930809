// Shapes that defeat simple tilers, beside a square field of as many points.

import { createWriteStream, mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { seeded } from '../support/shapes.js';
import { cloud, terrain } from './clouds.js';
import { round, timed } from './timing.js';

const FILES_ACROSS = 100;

/** All have 100 points a square metre. */
export async function awkward(folder, points) {
  const [input, output] = [join(folder, 'awkward'), join(folder, 'mesh.ply')];
  const write = (source, name = 'points') => pipeline(source, createWriteStream(join(input, `${name}.ply`)));
  const [random, area] = [seeded(1), points / 100];
  const strip = (length, place) =>
    cloud(points, 'double', (at) => place((length * at) / points, (area / length) * random()));
  async function smallFiles() {
    const side = Math.sqrt(area) / FILES_ACROSS;
    for (let at = 0; at < FILES_ACROSS ** 2; at++) {
      const corner = [side * (at % FILES_ACROSS), side * Math.floor(at / FILES_ACROSS)];
      await write(terrain(points / FILES_ACROSS ** 2, { corner, seed: at + 1 }), at);
    }
  }
  const shapes = {
    'a square field': [() => write(terrain(points))],
    '10,000 files': [smallFiles],
    'a 100 km corridor': [
      () =>
        write(
          strip(1e5, (along, across) => [
            0.8 * along - 0.6 * across,
            0.6 * along + 0.8 * across,
            Math.sin(along / 50),
            0,
            0,
            1,
          ]),
        ),
    ],
    'a facade 1,000 m tall': [() => write(strip(1000, (up, across) => [across, 0, up, 0, -1, 0]))],
    'a voxel of 100 spacings': [() => write(terrain(points)), '--voxel', '10'],
    'copies of one point, in a field': [
      () =>
        Promise.all([
          write(terrain(points / 100)),
          write(
            cloud(points, 'double', () => [500_010, 5_400_010, 5, 0, 0, 1]),
            'copies',
          ),
        ]),
    ],
  };
  const rows = [];
  for (const [shape, [make, ...flags]] of Object.entries(shapes)) {
    mkdirSync(input);
    await make();
    const summary = timed('reconstruct', input, '-o', output, '--memory', '512M', ...flags);
    const cost = (1e9 * summary.seconds) / summary.points;
    rows.push({
      shape,
      triangles: summary.triangles,
      'ns a point': round(cost),
      ratio: round(cost / (rows[0]?.['ns a point'] ?? cost)),
      'peak MB of 512': round(summary.peakMemory / 2 ** 20),
    });
    for (const path of [input, output]) rmSync(path, { recursive: true });
  }
  console.table(rows);
}
