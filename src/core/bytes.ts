export function bytesOf({ buffer, byteOffset, byteLength }: ArrayBufferView): Uint8Array {
  return new Uint8Array(buffer, byteOffset, byteLength);
}

/** The arrays' lengths in bytes, and then the arrays. */
export function framed(arrays: ArrayBufferView[]): ArrayBufferView[] {
  return [Uint32Array.from(arrays, ({ byteLength }) => byteLength), ...arrays];
}

export function dataViewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}
