// Reads the centres that the kernel has thinned or fitted.

import type { FieldInput } from '../field/gather.js';
import { blendedPaint, usesClasses } from '../field/paint.js';
import type { Kernel } from '../kernel/kernel.js';
import type { FittedArrays } from '../kernel/records.js';
import type { Centres } from './centres.js';

function rgbOf(rgba: Uint8Array): Float32Array {
  const rgb = new Float32Array((rgba.length / 4) * 3);
  for (let from = 0, to = 0; to < rgb.length; from += 4, to += 3) {
    rgb[to] = rgba[from];
    rgb[to + 1] = rgba[from + 1];
    rgb[to + 2] = rgba[from + 2];
  }
  return rgb;
}

export function fittedColumns(kernel: Kernel, fitted: FittedArrays, input: FieldInput): Centres['columns'] {
  const { count } = fitted;
  return {
    position: kernel.copy('float64', fitted.positions, 3 * count),
    normal: kernel.copy('float32', fitted.normals, 3 * count),
    color: blendedPaint(input) && rgbOf(new Uint8Array(kernel.memory.buffer, fitted.colors, 4 * count)),
    class: usesClasses(input) ? kernel.copy('uint8', fitted.classes, count) : undefined,
  };
}
