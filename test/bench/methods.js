// Every method and Poisson on the same points, whose true surface is known.

import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { ply } from '../support/files.js';
import { parsePly } from '../support/meshes.js';
import { diagonal } from '../support/samples.js';
import { sheet, torus } from '../support/shapes.js';
import { hasPoisson, median, round, timed, timedPoisson } from './timing.js';

/** 45,000 constraints for the global method. */
const POINTS = 15_000;
const POISSON_DEPTH = 8;
const INVENTED_BEYOND = 0.01;

function hillAt(x, y) {
  const normal = [-0.5 * Math.cos(x) * Math.cos(y), 0.5 * Math.sin(x) * Math.sin(y), 1];
  return [x, y, 0.5 * Math.sin(x) * Math.cos(y), ...normal.map((part) => part / Math.hypot(...normal))];
}

const SHAPES = {
  torus: {
    points: () => torus(POINTS),
    distanceOf: ([x, y, z]) => Math.abs(Math.hypot(Math.hypot(x, y) - 1, z) - 0.35),
  },
  hills: {
    points: () => sheet(POINTS, { size: [10, 10] }).map(([x, y]) => hillAt(x, y)),
    distanceOf([x, y, z]) {
      const below = hillAt(...[x, y].map((part) => Math.max(0, Math.min(10, part))));
      return Math.hypot(x - below[0], y - below[1], (z - below[2]) * below[5]);
    },
  },
};

export function methods(input, output) {
  const names = ['hrbf', 'exact', 'multilevel', 'heightfield', 'global', ...(hasPoisson() ? ['Poisson'] : [])];
  const rows = [];
  for (const [shape, { points, distanceOf }] of Object.entries(SHAPES)) {
    writeFileSync(input, ply(points()));
    const size = diagonal(points());
    for (const method of names.filter((name) => name !== 'heightfield' || shape === 'hills')) {
      rmSync(output, { force: true });
      const { seconds, peakMemory } =
        method === 'Poisson'
          ? timedPoisson(input, output, POISSON_DEPTH)
          : timed('reconstruct', input, '-o', output, '--method', method);
      const errors = parsePly(readFileSync(output)).vertices.map((vertex) => distanceOf(vertex) / size);
      const near = errors.filter((error) => error <= INVENTED_BEYOND);
      rows.push({
        shape,
        method,
        seconds: round(seconds),
        'peak MB': round(peakMemory / 2 ** 20),
        'median error, ppm': round(1e6 * median(errors)),
        'invented %': round(100 * (1 - near.length / errors.length)),
      });
    }
  }
  console.table(rows);
}
