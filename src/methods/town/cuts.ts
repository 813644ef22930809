// The lattice edges that lines cross. Each line is drawn on past its ends, so that it meets its neighbours at the corners.

import type { Line } from './line.js';
import { NODES, SIDE } from './scale.js';

/** In voxels, and as a share of its length. */
const EXTENSION = { least: 3, share: 0.3, most: 6 };
const MOST_AT_EDGE = 3;

/** The edge from a node to the east is 2 × node, and that to the north the next. */
export function edgeBetween(a: number, b: number): number {
  return 2 * Math.min(a, b) + Number(Math.abs(a - b) > 1);
}

export class Cuts {
  readonly counts = new Uint8Array(2 * NODES);
  readonly #found = new Int32Array(2 * NODES * MOST_AT_EDGE);
  readonly #lines: Line[];

  constructor(lines: Line[]) {
    this.#lines = lines;
    for (const [at, line] of lines.entries()) this.#draw(at, line.from - 0.5, line.to + 0.5);
    for (const [at, { from, to }] of lines.entries()) {
      const extension = Math.min(EXTENSION.most, EXTENSION.least + EXTENSION.share * (to - from));
      this.#draw(at, from - extension, from - 0.5);
      this.#draw(at, to + 0.5, to + extension);
    }
  }

  /** From `first` to `last` along one axis, the line crosses the lattice's edges that run along the other. */
  #drawAlong(index: number, isAlongX: boolean, first: number, last: number): void {
    const { x, y, alongX, alongY } = this.#lines[index];
    for (let whole = Math.ceil(Math.min(first, last)); whole < Math.max(first, last); whole++) {
      const across = Math.floor(isAlongX ? y + ((whole - x) / alongX) * alongY : x + ((whole - y) / alongY) * alongX);
      if (whole < 0 || whole >= SIDE || across < 0 || across >= SIDE - 1) continue;
      const edge = isAlongX ? 2 * (across * SIDE + whole) + 1 : 2 * (whole * SIDE + across);
      if (this.counts[edge] < MOST_AT_EDGE) this.#found[MOST_AT_EDGE * edge + this.counts[edge]++] = index;
    }
  }

  #draw(index: number, from: number, to: number): void {
    const line = this.#lines[index];
    this.#drawAlong(index, true, line.xAt(from), line.xAt(to));
    this.#drawAlong(index, false, line.yAt(from), line.yAt(to));
  }

  /** The ridge of that pair of labels if it crosses there, or else the surest step, or any line. */
  lineAt(edge: number, pair: number): Line | undefined {
    let best: Line | undefined;
    for (let rank = 0; rank < this.counts[edge]; rank++) {
      const line = this.#lines[this.#found[MOST_AT_EDGE * edge + rank]];
      if (line.pair === pair) return line;
      if (!best || (best.pair && !line.pair)) best = line;
    }
    return best;
  }
}
