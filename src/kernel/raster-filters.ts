// Loads the filters for square rasters, whose source is in ./assembly/raster.

import { readFileSync } from 'node:fs';

/** Each is described where it is defined. */
interface Filters {
  memory: WebAssembly.Memory;
  reserve(side: number): number;
  negate(): void;
  erode(radius: number): void;
  blur(radius: number): void;
}

let filters: Filters | undefined;

/** A copy of the raster, as `apply` leaves it. */
export function filtered(values: Float32Array, apply: (filters: Filters, side: number) => void): Float32Array {
  filters ??= new WebAssembly.Instance(new WebAssembly.Module(readFileSync(new URL('./raster.wasm', import.meta.url))))
    .exports as unknown as Filters;
  const side = Math.round(Math.sqrt(values.length));
  const address = filters.reserve(side);
  const own = new Float32Array(filters.memory.buffer, address, values.length);
  own.set(values);
  apply(filters, side);
  return own.slice();
}
