// The walls stage works on one object a centre. These turn columns into such objects and back.

import { pointsAt } from '../../core/batch.js';
import type { Vector } from '../../core/bounds.js';
import { vectorAt } from '../../math/vectors.js';
import type { Centres } from '../centres.js';

export interface Centre {
  /** On the lattice. */
  x: number;
  y: number;
  z: number;
  normal: Vector;
  isFoliage: boolean;
  /** Its row in the columns that it came from. A made-up one has none. */
  row?: number;
}

export function madeUpCentre(x: number, y: number, z: number, normal: Vector): Centre {
  return { x, y, z, normal, isFoliage: false };
}

export function objectsOf({ count, columns: { position, normal, foliage } }: Centres): Centre[] {
  return Array.from({ length: count }, (_, row) => {
    const [x, y, z] = vectorAt(position, row);
    return { x, y, z, normal: vectorAt(normal, row), isFoliage: foliage?.[row] === 1, row };
  });
}

/** `scanned` are the columns that the objects came from. */
export function columnsOf(centres: Centre[], scanned: Centres): Centres {
  const made = pointsAt(
    scanned,
    centres.map(({ row = 0 }) => row),
  ) as Centres;
  const { position, normal, color, class: classes } = made.columns;
  const madeUp = new Uint8Array(centres.length);
  for (const [at, centre] of centres.entries()) {
    position.set([centre.x, centre.y, centre.z], 3 * at);
    normal.set(centre.normal, 3 * at);
    if (centre.row !== undefined) continue;
    madeUp[at] = 1;
    color?.fill(Number.NaN, 3 * at, 3 * at + 3);
    classes?.fill(0, at, at + 1);
  }
  return { ...made, columns: { ...made.columns, madeUp } };
}
