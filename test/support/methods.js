// Runs the solvers on this thread, so that tests can look at their fields.

import { cloudOf } from '../../src/methods/implicit/cloud.ts';

export function inlineJob(options = {}) {
  return {
    options,
    budget: { threads: 1, heldBytes: 1 << 30 },
    executor: { run: (task, input) => task.run(input, {}) },
    notice() {},
    progress() {},
  };
}

export function cloudFrom(points) {
  return cloudOf(Float64Array.from(points.flatMap((point) => point.slice(0, 3))), {
    normals: Float32Array.from(points.flatMap((point) => point.slice(3, 6))),
    colors: new Uint8Array(),
    classes: new Uint8Array(),
    marks: Uint8Array.from(points, (point) => point[6] ?? 0),
  });
}

export function rowsOf(values, width) {
  return Array.from({ length: values.length / width }, (_, row) => [
    ...values.subarray(row * width, (row + 1) * width),
  ]);
}
