// Arrays that every thread of the pool sees without a copy.

export function sharedFloats(length: number): Float64Array {
  return new Float64Array(new SharedArrayBuffer(8 * length));
}

export function sharedWords(length: number): Uint32Array {
  return new Uint32Array(new SharedArrayBuffer(4 * length));
}

/** The rows that `order` lists, in that order. An empty array stays empty. */
export function sharedRows<Values extends Float64Array | Float32Array | Uint8Array>(
  values: Values,
  width: number,
  order: ArrayLike<number>,
): Values {
  const bytes = values.length > 0 ? values.BYTES_PER_ELEMENT * width * order.length : 0;
  const rows = new (values.constructor as new (buffer: SharedArrayBuffer) => Values)(new SharedArrayBuffer(bytes));
  for (let row = 0, to = 0; to < rows.length; row++)
    for (let part = 0; part < width; part++) rows[to++] = values[order[row] * width + part];
  return rows;
}

/** The part of some arrays that one task works on. */
export interface Range {
  first: number;
  end: number;
}
