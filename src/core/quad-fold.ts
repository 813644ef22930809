import type { Cell } from './cells.js';

/**
 * Takes a value for each cell, in order, and merges the values of each square of the quadtree as soon as its last cell has come.
 * A square with one value needs no merge.
 */
export class QuadFold<Node> {
  readonly #merge: (children: Node[], level: number, square: Cell) => Node;
  readonly #open: { level: number; children: Node[] }[] = [];
  #last: { cell: Cell; node: Node } | undefined;

  /** `merge` hears of each square when it is complete. A square of level n is 2ⁿ cells wide. */
  constructor(merge: (children: Node[], level: number, square: Cell) => Node) {
    this.#merge = merge;
  }

  #closeBelow(level: number, { cell, node }: { cell: Cell; node: Node }): Node {
    let closed = node;
    for (let top = this.#open.at(-1); top && top.level < level; top = this.#open.at(-1)) {
      const side = 2 ** top.level;
      this.#open.pop();
      closed = this.#merge([...top.children, closed], top.level, [
        Math.floor(cell[0] / side),
        Math.floor(cell[1] / side),
      ]);
    }
    return closed;
  }

  /** `make` is called after the squares that end before this cell are merged. */
  add(cell: Cell, make: () => Node): void {
    if (this.#last) {
      const level = 32 - Math.clz32((cell[0] ^ this.#last.cell[0]) | (cell[1] ^ this.#last.cell[1]));
      const closed = this.#closeBelow(level, this.#last);
      if (this.#open.at(-1)?.level !== level) this.#open.push({ level, children: [] });
      this.#open.at(-1)?.children.push(closed);
    }
    this.#last = { cell, node: make() };
  }

  /** The root, if there was a cell. */
  finish(): Node | undefined {
    return this.#last && this.#closeBelow(Infinity, this.#last);
  }
}
