import { type Cell, levelOf, squareOver } from './cells.js';

/** Of the least square that holds both. */
function commonLevel(a: Cell, b: Cell): number {
  const level = Math.max(levelOf(a), levelOf(b));
  const [[ax, ay], [bx, by]] = [squareOver(a, level), squareOver(b, level)];
  return level + 32 - Math.clz32((ax ^ bx) | (ay ^ by));
}

/**
 * Takes a value for each cell, in order, and merges the values of each square of the quadtree as soon as its last cell has come.
 * A square with one value needs no merge.
 */
export class QuadFold<Node> {
  readonly #merge: (children: Node[], square: Cell) => Node;
  readonly #open: { level: number; children: Node[] }[] = [];
  #last: { cell: Cell; node: Node } | undefined;

  /** `merge` hears of each square when it is complete. A square is named as the cell of its size would be. */
  constructor(merge: (children: Node[], square: Cell) => Node) {
    this.#merge = merge;
  }

  #closeBelow(level: number, { cell, node }: { cell: Cell; node: Node }): Node {
    let closed = node;
    for (let top = this.#open.at(-1); top && top.level < level; top = this.#open.at(-1)) {
      this.#open.pop();
      closed = this.#merge([...top.children, closed], squareOver(cell, top.level));
    }
    return closed;
  }

  /** `make` is called after the squares that end before this cell are merged. */
  add(cell: Cell, make: () => Node): void {
    if (this.#last) {
      const level = commonLevel(cell, this.#last.cell);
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
