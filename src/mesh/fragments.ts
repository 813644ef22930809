// Judges each connected piece of the mesh by its whole area, through union-find across tiles. The sets are objects, which are
// freed once judged. `DisjointSets` would keep all, and so grow with the input: by one for every 3,000 points of airborne lidar.

import { scaleOf } from '../core/lattice.js';
import type { Recipe } from '../core/recipe.js';
import { OpenBorder } from './open-border.js';
import { BORDER, type Patch } from './patch.js';

interface Fragment {
  parent?: Fragment;
  /** In square base voxels, and as it is judged. */
  area: number;
  size: number;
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
  larger.size += smaller.size;
  larger.awaited += smaller.awaited;
  return larger;
}

/** Which pieces of one patch stay. It is final once `isSettled` says so. */
export interface Verdict {
  keep: Uint8Array;
  pending: Map<number, Fragment>;
}

export class Fragments {
  /** Of all pieces, and of those that are complete and too small. In square base voxels. */
  area = 0;
  droppedArea = 0;
  dropped = 0;
  readonly #leastArea: number;
  readonly #scalesWithLevel: boolean;
  readonly #border = new OpenBorder<Fragment>();

  constructor({ settings, levels }: Pick<Recipe, 'settings' | 'levels'>) {
    this.#leastArea = settings.minArea / settings.voxel ** 2;
    this.#scalesWithLevel = levels?.scalesMinArea ?? false;
  }

  add({ border, pieceOf, pieceAreas }: Patch, level = 0): Verdict {
    const toArea = scaleOf(level) ** 2;
    const toSize = this.#scalesWithLevel ? 1 : toArea;
    const fragmentOf = (piece: number): Fragment => ({
      area: toArea * pieceAreas[piece],
      size: toSize * pieceAreas[piece],
      awaited: 0,
    });
    const pending = new Map<number, Fragment>();
    for (let row = 0; row < border.length; row += BORDER.length) {
      const piece = pieceOf[border[row + BORDER.vertex]];
      if (!pending.has(piece)) pending.set(piece, fragmentOf(piece));
      const own = rootOf(pending.get(piece) as Fragment);
      const earlier = this.#border.meet(border, row, own);
      if (earlier) join(rootOf(earlier), own).awaited -= border[row + BORDER.usesHere];
      else own.awaited += border[row + BORDER.uses] - border[row + BORDER.usesHere];
    }
    const keep = new Uint8Array(pieceAreas.length);
    for (const piece of pieceAreas.keys()) {
      const fragment = fragmentOf(piece);
      this.area += fragment.area;
      keep[piece] = Number(fragment.size >= this.#leastArea);
      if (!pending.has(piece)) this.#complete(fragment);
    }
    for (const root of new Set([...pending.values()].map(rootOf))) if (root.awaited === 0) this.#complete(root);
    return { keep, pending };
  }

  #complete({ area, size }: Fragment): void {
    if (size >= this.#leastArea) return;
    this.dropped++;
    this.droppedArea += area;
  }

  isSettled({ keep, pending }: Verdict): boolean {
    for (const [piece, fragment] of pending) {
      const { size, awaited } = rootOf(fragment);
      if (size < this.#leastArea && awaited > 0) return false;
      keep[piece] = Number(size >= this.#leastArea);
      pending.delete(piece);
    }
    return true;
  }

  keepOpenPieces({ keep, pending }: Verdict): void {
    for (const [piece, fragment] of pending) {
      const { size, awaited } = rootOf(fragment);
      keep[piece] = Number(size >= this.#leastArea || awaited > 0);
    }
  }

  /** Vertices that still wait for a tile. After the last tile there are none. */
  get openVertices(): number {
    return this.#border.size;
  }
}
