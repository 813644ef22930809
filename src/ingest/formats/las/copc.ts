// The octree of a COPC file, which tells where each chunk's points lie.

import { type Bounds, overlaps, type Vector } from '../../../core/bounds.js';
import type { Seekable } from '../seekable.js';
import { type LasHeader, RECORD } from './header.js';

const HIERARCHY_ENTRY = 32;
const LONGEST_PAGE = 64 << 20;

/** The positions of the chunks whose COPC nodes lie wholly outside the box. */
export async function chunksOutside(file: Seekable, { records }: LasHeader, box: Bounds): Promise<Set<number>> {
  const outside = new Set<number>();
  const info = records.get(RECORD.copc);
  if (!info || info.length < 56) return outside;
  const halfSide = info.readDoubleLE(24);
  const pages = new Map([[Number(info.readBigUInt64LE(40)), Number(info.readBigUInt64LE(48))]]);
  for (const [pageOffset, pageLength] of pages) {
    const page = await file.read(pageOffset, Math.min(pageLength, LONGEST_PAGE));
    for (let at = 0; at + HIERARCHY_ENTRY <= page.length; at += HIERARCHY_ENTRY) {
      const side = (2 * halfSide) / 2 ** page.readInt32LE(at);
      const corner = [0, 1, 2].map(
        (axis) => info.readDoubleLE(8 * axis) - halfSide + side * page.readInt32LE(at + 4 + 4 * axis),
      );
      const offset = Number(page.readBigUInt64LE(at + 16));
      const [length, count] = [page.readInt32LE(at + 24), page.readInt32LE(at + 28)];
      // Rounding to the file's scale can put a point just outside its node.
      const node = {
        min: corner.map((low) => low - side / 100) as Vector,
        max: corner.map((low) => low + side * 1.01) as Vector,
      };
      if (count === -1 && !pages.has(offset)) pages.set(offset, length);
      else if (count > 0 && !overlaps(node, box)) outside.add(offset);
    }
  }
  return outside;
}
