// The start of a little-endian TIFF or BigTIFF: its header, and the directory of its one image.

import { SIGNATURE } from '../../core/signature.js';

const TYPES = {
  text: { code: 2, bytes: 1 },
  short: { code: 3, bytes: 2 },
  long: { code: 4, bytes: 4 },
  double: { code: 12, bytes: 8 },
  long8: { code: 16, bytes: 8 },
};
type FieldType = keyof typeof TYPES;

export type Field = [tag: number, type: FieldType, values: ArrayLike<number>];

export function textField(tag: number, text: string): Field {
  return [tag, 'text', Buffer.from(`${text}\0`)];
}

function even(length: number): number {
  return length + (length % 2);
}

function put(bytes: Buffer, at: number, type: FieldType, value: number): void {
  if (type === 'double') bytes.writeDoubleLE(value, at);
  else if (type === 'long8') bytes.writeBigUInt64LE(BigInt(value), at);
  else bytes.writeUIntLE(value, at, TYPES[type].bytes);
}

/** Its length depends on how many values the fields have, and not on what they are. */
export function tiffDirectory(fields: Field[], isBig: boolean): Uint8Array {
  const offsetType = isBig ? 'long8' : 'long';
  const countType = isBig ? 'long8' : 'short';
  const word = TYPES[offsetType].bytes;
  const entryBytes = 4 + 2 * word;
  // The signature stands between the two, because hermesh knows its own files by their first bytes.
  const directory = 2 * word + even(SIGNATURE.length);
  const firstEntry = directory + TYPES[countType].bytes;
  // Values that fit in a word stand in their entry. The others follow the directory, each at an even offset.
  const bytesOutside = ([, type, { length }]: Field): number =>
    length * TYPES[type].bytes > word ? even(length * TYPES[type].bytes) : 0;
  let outside = firstEntry + fields.length * entryBytes + word;
  const bytes = Buffer.alloc(fields.reduce((sum, field) => sum + bytesOutside(field), outside));

  bytes.set(isBig ? [0x49, 0x49, 43, 0, word, 0] : [0x49, 0x49, 42, 0]);
  put(bytes, word, offsetType, directory);
  bytes.write(SIGNATURE, 2 * word);
  put(bytes, directory, countType, fields.length);
  for (const [index, field] of fields.toSorted((a, b) => a[0] - b[0]).entries()) {
    const [tag, type, values] = field;
    const entry = firstEntry + index * entryBytes;
    const start = bytesOutside(field) > 0 ? outside : entry + 4 + word;
    put(bytes, entry, 'short', tag);
    put(bytes, entry + 2, 'short', TYPES[type].code);
    put(bytes, entry + 4, offsetType, values.length);
    if (bytesOutside(field) > 0) put(bytes, entry + 4 + word, offsetType, outside);
    for (let at = 0; at < values.length; at++) put(bytes, start + at * TYPES[type].bytes, type, values[at]);
    outside += bytesOutside(field);
  }
  return bytes;
}
