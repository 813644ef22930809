// The layers that a mesh may have. A vertex's class names its layer, by the ASPRS code.

import type { LayerName } from '../core/options.js';

/** Each has a colour in sRGB. A triangle is in the last layer that any of its vertices is in, so a wall goes with its roof. */
export const LAYERS: { name: LayerName; code: number; color: number[] }[] = [
  { name: 'water', code: 9, color: [104, 156, 196] },
  { name: 'ground', code: 2, color: [186, 180, 164] },
  { name: 'vegetation', code: 5, color: [112, 156, 92] },
  { name: 'other', code: 1, color: [140, 146, 156] },
  { name: 'bridge', code: 17, color: [160, 150, 142] },
  { name: 'building', code: 6, color: [232, 208, 186] },
];

export const CODE = Object.fromEntries(LAYERS.map(({ name, code }) => [name, code])) as Record<LayerName, number>;

const PLACE_OF_CODE = new Uint8Array(256);
for (const [place, { code }] of LAYERS.entries()) PLACE_OF_CODE[code] = place;

/** The place among the layers of a triangle whose vertices have these classes. */
export function layerOf(a: number, b: number, c: number): number {
  return Math.max(PLACE_OF_CODE[a], PLACE_OF_CODE[b], PLACE_OF_CODE[c]);
}
