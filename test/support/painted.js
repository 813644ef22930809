// Level ground and a photo of it, whose colour at each place is known.

import { PNG } from 'pngjs';
import { mean } from './meshes.js';
import { ground } from './projects.js';

const [SIDE, PIXEL] = [30, 0.25];

export const colourAt = ([x, y]) => [128 + 100 * Math.sin(x / 2), 128 + 100 * Math.cos(y / 3), 60];

export const ROWS = ground([0, 0, SIDE, SIDE]);

export function colourError(texels, expected = colourAt) {
  return mean(texels, ({ place, colour }) => mean([0, 1, 2], (part) => Math.abs(colour[part] - expected(place)[part])));
}

/** A PNG with its world file, a little larger than the ground. */
export function photoIn(folder, name) {
  const size = (SIDE + 10) / PIXEL;
  const [left, top] = [PIXEL / 2 - 5, SIDE + 5 - PIXEL / 2];
  const png = new PNG({ width: size, height: size });
  for (let at = 0; at < size * size; at++)
    png.data.set([...colourAt([left + PIXEL * (at % size), top - PIXEL * Math.floor(at / size)]), 255], 4 * at);
  folder(`${name}.wld`, [PIXEL, 0, 0, -PIXEL, left, top].join('\n'));
  return folder(`${name}.png`, PNG.sync.write(png));
}
