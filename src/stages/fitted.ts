// Reads the centres that the kernel has thinned or fitted.

import type { PointBatch } from '../core/batch.js';
import { SIDE_AS_GIVEN, SIDE_SURE } from '../core/kernel-constants.js';
import type { FieldInput } from '../field/gather.js';
import { blendedPaint, usesClasses } from '../field/paint.js';
import type { Kernel } from '../kernel/kernel.js';
import { readRecord } from '../kernel/record-io.js';
import { FittedArrays } from '../kernel/records.js';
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

/** In voxels. Only the way to a sensor is kept, so it is put so far off that merging centres does not change that. */
const SENSOR_DISTANCE = 1000;

/** Centres that later stages take for points: with a normal where one was given, and otherwise with any sensor. */
export function unfittedCentres(kernel: Kernel, address: number, input: FieldInput): PointBatch {
  const fitted = readRecord(kernel.memory, address, FittedArrays);
  const { count } = fitted;
  const known = new Uint8Array(kernel.memory.buffer, fitted.known, count);
  const { position, normal, ...others } = fittedColumns(kernel, fitted, input);
  const distance = SENSOR_DISTANCE * input.settings.voxel;
  const sensor = known.includes(SIDE_SURE) ? new Float64Array(3 * count) : undefined;
  for (let row = 0, at = 0; row < count; row++) {
    for (let axis = 0; axis < 3; axis++, at++) {
      if (sensor) sensor[at] = known[row] === SIDE_SURE ? position[at] + distance * normal[at] : Number.NaN;
      if (known[row] !== SIDE_AS_GIVEN) normal[at] = 0;
    }
  }
  const mass = kernel.copy('uint8', fitted.points, count);
  return {
    count,
    columns: { ...others, position, sensor, mass, normal: known.includes(SIDE_AS_GIVEN) ? normal : undefined },
  };
}
