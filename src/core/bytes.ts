export function bytesOf({ buffer, byteOffset, byteLength }: ArrayBufferView): Uint8Array {
  return new Uint8Array(buffer, byteOffset, byteLength);
}

/** The arrays' lengths in bytes, and then the arrays. */
export function withLengths(arrays: ArrayBufferView[]): ArrayBufferView[] {
  return [Uint32Array.from(arrays, ({ byteLength }) => byteLength), ...arrays];
}

export function dataViewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

export function joined<Values extends Float64Array | Float32Array | Uint32Array | Uint8Array>(
  arrays: Values[],
): Values {
  const whole = new (arrays[0].constructor as new (length: number) => Values)(
    arrays.reduce((sum, { length }) => sum + length, 0),
  );
  for (let next = 0, at = 0; next < arrays.length; at += arrays[next++].length) whole.set(arrays[next], at);
  return whole;
}
