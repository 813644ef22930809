import { readFileSync } from 'node:fs';
import { startKernel } from '../../src/kernel/kernel.ts';

export function freshKernel(arenaBytes = 64 << 20) {
  const kernel = startKernel(
    new WebAssembly.Module(readFileSync(new URL('../../dist/kernel.wasm', import.meta.url))),
    arenaBytes,
  );
  kernel.clear();
  return kernel;
}

export function batchOf(points) {
  return {
    count: points.length,
    columns: {
      position: Float64Array.from(points.flatMap((point) => point.slice(0, 3))),
      normal: Float32Array.from(points.flatMap((point) => point.slice(3, 6))),
    },
  };
}
