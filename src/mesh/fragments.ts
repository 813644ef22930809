// Judges each connected piece of the mesh by its whole area, through union-find across tiles.

import { OpenBorder } from './open-border.js';
import { BORDER, type Patch } from './patch.js';

interface Fragment {
  parent?: Fragment;
  area: number;
  /** Uses of its border vertices that later tiles will make. At 0 it can grow no more. */
  awaited: number;
}

function rootOf(fragment: Fragment): Fragment {
  let root = fragment;
  while (root.parent) root = root.parent;
  if (root !== fragment) fragment.parent = root;
  return root;
}

function join(a: Fragment, b: Fragment): Fragment {
  if (a === b) return a;
  const [larger, smaller] = a.area >= b.area ? [a, b] : [b, a];
  smaller.parent = larger;
  larger.area += smaller.area;
  larger.awaited += smaller.awaited;
  return larger;
}

/** Which pieces of one patch stay. It is final once `isSettled` says so. */
export interface Verdict {
  keep: Uint8Array;
  pending: Map<number, Fragment>;
}

export class Fragments {
  /** Of all pieces, and of those that are complete and too small. In square voxels. */
  area = 0;
  droppedArea = 0;
  dropped = 0;
  readonly #leastArea: number;
  readonly #border = new OpenBorder<Fragment>();

  /** `leastArea` is in square voxels. */
  constructor(leastArea: number) {
    this.#leastArea = leastArea;
  }

  add({ border, pieceOf, pieceAreas }: Patch): Verdict {
    const pending = new Map<number, Fragment>();
    for (let row = 0; row < border.length; row += BORDER.length) {
      const piece = pieceOf[border[row + BORDER.vertex]];
      if (!pending.has(piece)) pending.set(piece, { area: pieceAreas[piece], awaited: 0 });
      const own = rootOf(pending.get(piece) as Fragment);
      const earlier = this.#border.meet(border, row, own);
      if (earlier) join(rootOf(earlier), own).awaited -= border[row + BORDER.usesHere];
      else own.awaited += border[row + BORDER.uses] - border[row + BORDER.usesHere];
    }
    const keep = new Uint8Array(pieceAreas.length);
    for (const [piece, area] of pieceAreas.entries()) {
      this.area += area;
      keep[piece] = Number(area >= this.#leastArea);
      if (!pending.has(piece)) this.#complete(area);
    }
    for (const root of new Set([...pending.values()].map(rootOf))) if (root.awaited === 0) this.#complete(root.area);
    return { keep, pending };
  }

  #complete(area: number): void {
    if (area >= this.#leastArea) return;
    this.dropped++;
    this.droppedArea += area;
  }

  isSettled({ keep, pending }: Verdict): boolean {
    for (const [piece, fragment] of pending) {
      const { area, awaited } = rootOf(fragment);
      if (area < this.#leastArea && awaited > 0) return false;
      keep[piece] = Number(area >= this.#leastArea);
      pending.delete(piece);
    }
    return true;
  }

  keepOpenPieces({ keep, pending }: Verdict): void {
    for (const [piece, fragment] of pending) {
      const { area, awaited } = rootOf(fragment);
      keep[piece] = Number(area >= this.#leastArea || awaited > 0);
    }
  }

  /** Vertices that still wait for a tile. After the last tile there are none. */
  get openVertices(): number {
    return this.#border.size;
  }
}
