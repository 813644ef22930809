// An E57 scan keeps each field as a stream of its own, packed to the bits that its range needs.

import { INVALID, type PointBatch } from '../../../core/batch.js';
import { dataViewOf } from '../../../core/bytes.js';
import { emptyBatch, type Field, slotOf } from '../fields.js';

/** A flag that is not 0 marks the point, or its colour, as invalid. */
export type Role = Field | 'invalid' | 'colorInvalid';

export interface Stream {
  role: Role;
  isFloat: boolean;
  bits: number;
  /** The value is what is stored times `scale`, plus `shift`. */
  scale: number;
  shift: number;
  /** An integer is stored less this. */
  minimum: bigint;
}

export interface StreamLayout {
  streams: Stream[];
  /** x, y and z hold range, azimuth and elevation. */
  isSpherical: boolean;
}

export function streamBytes({ bits }: Stream, count: number): number {
  return Math.ceil((bits * count) / 8);
}

function bitsAt(bytes: Uint8Array, start: number, count: number): number {
  let at = start >>> 3;
  let value = bytes[at] >>> (start & 7);
  for (let have = 8 - (start & 7), weight = 1 << have; have < count; have += 8, weight *= 256)
    value += bytes[++at] * weight;
  return value % 2 ** count;
}

function unpack(bytes: Uint8Array, count: number, { isFloat, bits, minimum, scale, shift }: Stream): Float64Array {
  const values = new Float64Array(count);
  const view = dataViewOf(bytes);
  const least = Number(minimum);
  for (let point = 0; point < count; point++) {
    let stored = least;
    if (isFloat) stored = bits === 32 ? view.getFloat32(4 * point, true) : view.getFloat64(8 * point, true);
    else if (bits > 40)
      stored = Number(
        (BigInt(bitsAt(bytes, point * bits + 32, bits - 32)) << 32n) +
          BigInt(bitsAt(bytes, point * bits, 32)) +
          minimum,
      );
    else if (bits > 0) stored += bitsAt(bytes, point * bits, bits);
    values[point] = stored * scale + shift;
  }
  return values;
}

function toCartesian(positions: PointBatch['columns']['position']): void {
  for (let at = 0; at < positions.length; at += 3) {
    const range = positions[at];
    const azimuth = positions[at + 1];
    const elevation = positions[at + 2];
    positions[at] = range * Math.cos(elevation) * Math.cos(azimuth);
    positions[at + 1] = range * Math.cos(elevation) * Math.sin(azimuth);
    positions[at + 2] = range * Math.sin(elevation);
  }
}

/** `bytes` holds the streams one after another. */
export function decodeStreams(bytes: Uint8Array, count: number, { streams, isSpherical }: StreamLayout): PointBatch {
  const batch = emptyBatch(count, 'float64');
  const flags: [Role, Float64Array][] = [];
  let offset = 0;
  for (const stream of streams) {
    const values = unpack(bytes.subarray(offset), count, stream);
    offset += streamBytes(stream, count);
    if (stream.role === 'invalid' || stream.role === 'colorInvalid') {
      flags.push([stream.role, values]);
      continue;
    }
    const target = slotOf(batch, stream.role);
    for (let point = 0; point < count; point++) target.values[point * target.stride + target.part] = values[point];
  }
  for (const [role, values] of flags) {
    const { color } = batch.columns;
    if (role === 'invalid') batch.columns.flags = Uint8Array.from(values, (state) => (state === 0 ? 0 : INVALID));
    else for (let point = 0; color && point < count; point++) if (values[point] !== 0) color[3 * point] = Number.NaN;
  }
  if (isSpherical) toCartesian(batch.columns.position);
  return batch;
}
