// KITTI's .bin: float32 x, y, z and intensity, with no header. nuScenes adds the number of the ring.

import { NotPointsError } from '../../core/errors.js';
import type { ByteStream } from '../../io/byte-stream.js';
import type { Field } from './fields.js';
import type { Packet } from './packet.js';
import { recordPackets } from './record-packets.js';
import type { RecordField } from './records.js';

const FIELD_NAMES: Field[] = ['x', 'y', 'z', 'intensity'];
const WIDTHS = [4, 5];
/** In metres. No scanner on a vehicle sees farther. */
const FARTHEST = 2000;
const HEAD_BYTES = 4000;

export function isKittiName(name: string): boolean {
  return /\.bin(\.gz|\.zst)?$/i.test(name);
}

/** With the wrong width, coordinates below 0 turn up where the intensities belong. */
function fitsWidth(head: Buffer, width: number): boolean {
  for (let at = 0; at + 4 <= head.length; at += 4) {
    const value = head.readFloatLE(at);
    const isCoordinate = (at / 4) % width < 3;
    if (isCoordinate ? Math.abs(value) > FARTHEST : !(value >= 0 && value < 2 ** 16)) return false;
  }
  return true;
}

export async function* readKitti(input: ByteStream): AsyncGenerator<Packet, void> {
  const head = await input.peek(HEAD_BYTES);
  const width = (/\.pcd\.bin/i.test(input.name) ? WIDTHS.toReversed() : WIDTHS).find((each) => fitsWidth(head, each));
  if (!width) throw new NotPointsError(input.name, "not KITTI's .bin, which holds x, y, z and intensity as float32.");
  const fields = FIELD_NAMES.map((field, at): RecordField => ({ field, type: 'float32', offset: 4 * at }));
  for await (const packet of recordPackets(input, undefined, { size: 4 * width, littleEndian: true, fields }))
    yield { ...packet, pose: { sensor: [0, 0, 0], zeroIsMissing: true } };
}
