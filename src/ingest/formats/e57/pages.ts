// E57 (ASTM E2807) is cut into pages that each end in a CRC-32C. Logical offsets leave those out.

import { dataViewOf } from '../../../core/bytes.js';
import { brokenFileError } from '../../../core/errors.js';
import { grouped } from '../../../core/wording.js';
import type { Seekable } from '../seekable.js';

export const PAGE = 1024;
const PAYLOAD = PAGE - 4;

/** Table n holds what a byte adds to the checksum if n more bytes follow it, so that four can be taken at once. */
const CRC_TABLES = Int32Array.from({ length: 4 * 256 }, (_, entry) => {
  let crc = entry % 256;
  for (let bits = 8 + 8 * (entry >> 8); bits > 0; bits--) crc = (crc >>> 1) ^ (crc & 1 ? 0x82f63b78 : 0);
  return crc;
});

/** From one logical offset up to another. */
export interface Piece {
  start: number;
  end: number;
}

function checksum(bytes: DataView, start: number): number {
  let crc = -1;
  for (let at = start; at < start + PAYLOAD; at += 4) {
    crc ^= bytes.getInt32(at, true);
    crc =
      CRC_TABLES[768 + (crc & 255)] ^
      CRC_TABLES[512 + ((crc >>> 8) & 255)] ^
      CRC_TABLES[256 + ((crc >>> 16) & 255)] ^
      CRC_TABLES[crc >>> 24];
  }
  return ~crc;
}

export function logicalOffset(physical: number): number {
  return physical - 4 * Math.floor(physical / PAGE);
}

/** The whole pages that hold a logical range. `start` is the logical offset of the first. */
export function pagesAround(
  file: Seekable,
  offset: number,
  length: number,
): { position: number; length: number; start: number } {
  const [first, end] = [Math.floor(offset / PAYLOAD), Math.ceil((offset + length) / PAYLOAD)];
  if (!(offset >= 0 && end * PAGE <= file.size))
    throw brokenFileError(file.name, 'truncated or damaged: it points past its own end');
  return { position: first * PAGE, length: (end - first) * PAGE, start: first * PAYLOAD };
}

/** Checks the pages, and closes up their payloads in place. */
function payloadOf(name: string, pages: Buffer, start: number): Buffer {
  const view = dataViewOf(pages);
  for (let page = 0; page < pages.length / PAGE; page++) {
    if (checksum(view, page * PAGE) !== view.getInt32(page * PAGE + PAYLOAD))
      throw brokenFileError(name, `damaged: the checksum fails at byte ${grouped((start / PAYLOAD + page) * PAGE)}`);
    pages.copyWithin(page * PAYLOAD, page * PAGE, page * PAGE + PAYLOAD);
  }
  return pages.subarray(0, (pages.length / PAGE) * PAYLOAD);
}

export async function readLogical(file: Seekable, offset: number, length: number): Promise<Buffer> {
  const pages = pagesAround(file, offset, length);
  const payload = payloadOf(file.name, await file.read(pages.position, pages.length), pages.start);
  return payload.subarray(offset - pages.start, offset - pages.start + length);
}

/** The pieces, one after another. */
export function joinPieces(name: string, pages: Buffer, { start, pieces }: { start: number; pieces: Piece[] }): Buffer {
  const payload = payloadOf(name, pages, start);
  return Buffer.concat(pieces.map((piece) => payload.subarray(piece.start - start, piece.end - start)));
}
