// Reads and writes the records of records.ts in the kernel's memory.

import { ADDRESS, FLAG, FLOAT32, FLOAT64, INT32 } from './records.js';

const SCALARS = new Map<
  unknown,
  | Uint8ArrayConstructor
  | Int32ArrayConstructor
  | Uint32ArrayConstructor
  | Float32ArrayConstructor
  | Float64ArrayConstructor
>([
  [FLAG, Uint8Array],
  [INT32, Int32Array],
  [ADDRESS, Uint32Array],
  [FLOAT32, Float32Array],
  [FLOAT64, Float64Array],
]);

/** Each field as an array of one value. As in AssemblyScript, fields lie in order, each at a multiple of its size. */
function* fieldsAt(buffer: ArrayBuffer, address: number, layout: object): Generator<[name: string, value: Uint8Array]> {
  let offset = 0;
  for (const [name, type] of Object.entries(layout)) {
    const Scalar = SCALARS.get(type) as Uint8ArrayConstructor;
    offset = Math.ceil(offset / Scalar.BYTES_PER_ELEMENT) * Scalar.BYTES_PER_ELEMENT;
    yield [name, new Scalar(buffer, address + offset, 1)];
    offset += Scalar.BYTES_PER_ELEMENT;
  }
}

/** Fields without a value become 0 or false. */
export function writeRecord<Fields extends object>(
  { buffer }: WebAssembly.Memory,
  address: number,
  Layout: new () => Fields,
  values: Partial<Fields>,
): void {
  for (const [name, value] of fieldsAt(buffer, address, new Layout()))
    value[0] = Number(values[name as keyof Fields] ?? 0);
}

export function readRecord<Fields extends object>(
  { buffer }: WebAssembly.Memory,
  address: number,
  Layout: new () => Fields,
): Fields {
  return Object.fromEntries(
    [...fieldsAt(buffer, address, new Layout())].map(([name, value]) => [name, value[0]]),
  ) as Fields;
}
