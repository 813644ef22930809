// E57 (ASTM E2807) is cut into pages that each end in a CRC-32C. Logical offsets leave those out.

import { brokenFileError } from '../../../core/errors.js';
import { grouped } from '../../../core/wording.js';
import { type Bytes, loadBytes } from '../../../io/byte-stream.js';
import type { Seekable } from '../seekable.js';

export const PAGE = 1024;
const PAYLOAD = PAGE - 4;

const CRC_TABLE = Int32Array.from({ length: 256 }, (_, byte) => {
  let crc = byte;
  for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0x82f63b78 : 0);
  return crc;
});

/** From one logical offset up to another. */
export interface Piece {
  start: number;
  end: number;
}

function checksum(bytes: Buffer, start: number): number {
  let crc = -1;
  for (let at = start; at < start + PAYLOAD; at++) crc = CRC_TABLE[(crc ^ bytes[at]) & 255] ^ (crc >>> 8);
  return ~crc;
}

export function logicalOffset(physical: number): number {
  return physical - 4 * Math.floor(physical / PAGE);
}

/** The whole pages that hold a logical range. `start` is the logical offset of the first. */
export function pagesAround(file: Seekable, offset: number, length: number): { bytes: Bytes; start: number } {
  const [first, end] = [Math.floor(offset / PAYLOAD), Math.ceil((offset + length) / PAYLOAD)];
  if (!(offset >= 0 && end * PAGE <= file.size))
    throw brokenFileError(file.name, 'truncated or damaged: it points past its own end');
  return { bytes: file.slice(first * PAGE, (end - first) * PAGE), start: first * PAYLOAD };
}

/** Checks the pages, and closes up their payloads in place. */
function payloadOf(name: string, pages: Buffer, start: number): Buffer {
  for (let page = 0; page < pages.length / PAGE; page++) {
    if (checksum(pages, page * PAGE) !== pages.readInt32BE(page * PAGE + PAYLOAD))
      throw brokenFileError(name, `damaged: the checksum fails at byte ${grouped((start / PAYLOAD + page) * PAGE)}`);
    pages.copyWithin(page * PAYLOAD, page * PAGE, page * PAGE + PAYLOAD);
  }
  return pages.subarray(0, (pages.length / PAGE) * PAYLOAD);
}

export async function readLogical(file: Seekable, offset: number, length: number): Promise<Buffer> {
  const { bytes, start } = pagesAround(file, offset, length);
  return payloadOf(file.name, await loadBytes(file.name, bytes), start).subarray(
    offset - start,
    offset - start + length,
  );
}

/** The pieces, one after another. */
export function joinPieces(name: string, pages: Buffer, { start, pieces }: { start: number; pieces: Piece[] }): Buffer {
  const payload = payloadOf(name, pages, start);
  return Buffer.concat(pieces.map((piece) => payload.subarray(piece.start - start, piece.end - start)));
}
