import type { PointBatch } from '../core/batch.js';
import { release } from '../core/release.js';
import { loadBytes } from './byte-stream.js';
import type { Packet } from './packet.js';
import { decodeRecords } from './records.js';
import { decodeRows } from './rows.js';

/** Uses the packet up. `name` is its source's, for errors. */
export async function decodePacket(name: string, packet: Packet): Promise<PointBatch> {
  if (packet.kind === 'batch') return packet.batch;
  const bytes = loadBytes(name, packet.bytes);
  try {
    switch (packet.kind) {
      case 'records':
        return decodeRecords(bytes, packet.count, packet.layout);
      case 'rows':
        return decodeRows(name, bytes, packet);
    }
  } finally {
    release(bytes);
  }
}
