// Readers only frame their input, on the main thread. The packets that they cut are decoded in the pool.

import type { PointBatch } from '../core/batch.js';
import type { ByteStream, Bytes } from './byte-stream.js';
import type { RecordLayout } from './records.js';
import type { RowLayout } from './rows.js';

/** Packets stay near these sizes, so that runs can be cut to fit memory. */
export const PACKET_POINTS = 1 << 15;
export const PACKET_BYTES = 1 << 20;

/** `count` is the most points that the packet can hold. */
export type Packet =
  | { kind: 'records'; count: number; bytes: Bytes; layout: RecordLayout }
  | { kind: 'rows'; count: number; bytes: Bytes; layout: RowLayout; firstLine: number }
  | { kind: 'batch'; count: number; batch: PointBatch };

export interface ReadContext {
  /** Tells the user something about this input. */
  notice(message: string): void;
}

export type Reader = (input: ByteStream, context: ReadContext) => AsyncGenerator<Packet>;

/** The arrays that a packet owns. */
export function arraysOf(packet: Packet): ArrayBufferView[] {
  if (packet.kind === 'batch') return Object.values(packet.batch.columns);
  return packet.bytes instanceof Uint8Array ? [packet.bytes] : [];
}
