// E57 (ASTM E2807) is cut into pages that each end in a CRC-32C. Logical offsets leave those out.

import { brokenFileError } from '../../../core/errors.js';
import { release } from '../../../core/release.js';
import { grouped } from '../../../core/wording.js';
import type { Seekable } from '../seekable.js';

export const PAGE = 1024;
const PAYLOAD = PAGE - 4;

const CRC_TABLE = Int32Array.from({ length: 256 }, (_, byte) => {
  let crc = byte;
  for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0x82f63b78 : 0);
  return crc;
});

function checksum(bytes: Buffer, start: number): number {
  let crc = -1;
  for (let at = start; at < start + PAYLOAD; at++) crc = CRC_TABLE[(crc ^ bytes[at]) & 255] ^ (crc >>> 8);
  return ~crc;
}

export function logicalOffset(physical: number): number {
  return physical - 4 * Math.floor(physical / PAGE);
}

export async function readLogical(file: Seekable, offset: number, length: number): Promise<Buffer> {
  const [first, end] = [Math.floor(offset / PAYLOAD), Math.ceil((offset + length) / PAYLOAD)];
  if (!(offset >= 0 && end * PAGE <= file.size))
    throw brokenFileError(file.name, 'truncated or damaged: it points past its own end');
  const pages = await file.read(first * PAGE, (end - first) * PAGE);
  const payload = Buffer.allocUnsafeSlow((end - first) * PAYLOAD);
  for (let page = 0; page < end - first; page++) {
    if (checksum(pages, page * PAGE) !== pages.readInt32BE(page * PAGE + PAYLOAD)) {
      throw brokenFileError(file.name, `damaged: the checksum fails at byte ${grouped((first + page) * PAGE)}`);
    }
    pages.copy(payload, page * PAYLOAD, page * PAGE, page * PAGE + PAYLOAD);
  }
  release(pages);
  return payload.subarray(offset - first * PAYLOAD, offset - first * PAYLOAD + length);
}
