/** Of a `BrickKey`. */
export const KEY_WORDS = 4;
const LEAST_BRICKS = 256;

/** A brick of any level. */
export type BrickKey = [level: number, x: number, y: number, z: number];

export function ancestorOf([level, x, y, z]: BrickKey, coarser: number): BrickKey {
  const steps = coarser - level;
  return [coarser, x >> steps, y >> steps, z >> steps];
}

/** The brick and the 26 that touch it. */
export function bricksAround([level, x, y, z]: BrickKey): BrickKey[] {
  const around: BrickKey[] = [];
  for (let dz = -1; dz <= 1; dz++)
    for (let dy = -1; dy <= 1; dy++) for (let dx = -1; dx <= 1; dx++) around.push([level, x + dx, y + dy, z + dz]);
  return around;
}

/** A row of numbers for each of some bricks. An open-addressed table, since a scan can have millions. */
export class BrickTable {
  size = 0;
  /** The rows, in the order in which they were added. Adding one may replace the array. */
  values: Float64Array;
  readonly width: number;
  #keys = new Int32Array(LEAST_BRICKS * KEY_WORDS);
  /** Row numbers from 1. */
  #slots = new Int32Array(2 * LEAST_BRICKS);

  constructor(width: number) {
    this.width = width;
    this.values = new Float64Array(LEAST_BRICKS * width);
  }

  #slotOf(key: BrickKey): number {
    const keys = this.#keys;
    const mask = this.#slots.length - 1;
    const mixed =
      Math.imul(key[1], 0x2c1b3c6d) + Math.imul(key[2], 0x297a2d39) + Math.imul(key[3], 0x1b873593) + key[0];
    let slot = (Math.imul(mixed ^ (mixed >>> 15), 0x2c1b3c6d) >>> 7) & mask;
    for (; this.#slots[slot] > 0; slot = (slot + 1) & mask) {
      const at = (this.#slots[slot] - 1) * KEY_WORDS;
      if (keys[at + 1] === key[1] && keys[at + 2] === key[2] && keys[at + 3] === key[3] && keys[at] === key[0]) break;
    }
    return slot;
  }

  #grow(): void {
    const [keys, values] = [this.#keys, this.values];
    this.#keys = new Int32Array(2 * keys.length);
    this.#keys.set(keys);
    this.values = new Float64Array(2 * values.length);
    this.values.set(values);
    this.#slots = new Int32Array(2 * this.#slots.length);
    for (let row = 0; row < this.size; row++) this.#slots[this.#slotOf(this.keyAt(row))] = row + 1;
  }

  keyAt(row: number): BrickKey {
    const [keys, at] = [this.#keys, row * KEY_WORDS];
    return [keys[at], keys[at + 1], keys[at + 2], keys[at + 3]];
  }

  /** The brick's row number, or −1. */
  find(key: BrickKey): number {
    return this.#slots[this.#slotOf(key)] - 1;
  }

  /** The brick's row number. A new row holds zeros. */
  add(key: BrickKey): number {
    if (2 * this.size === this.#slots.length) this.#grow();
    const slot = this.#slotOf(key);
    if (this.#slots[slot] === 0) {
      this.#keys.set(key, this.size * KEY_WORDS);
      this.#slots[slot] = ++this.size;
    }
    return this.#slots[slot] - 1;
  }

  /** The first number of the brick's row, or 0. */
  get(key: BrickKey): number {
    const row = this.find(key);
    return row < 0 ? 0 : this.values[row * this.width];
  }

  /** Adds to the first number of the brick's row. */
  count(key: BrickKey, amount: number): void {
    const row = this.add(key);
    this.values[row * this.width] += amount;
  }

  /** Sets bits in the first number of the brick's row. */
  mark(key: BrickKey, bits: number): void {
    const row = this.add(key);
    this.values[row * this.width] |= bits;
  }

  rowOf(key: BrickKey): Float64Array {
    const row = this.add(key);
    return this.values.subarray(row * this.width, (row + 1) * this.width);
  }

  /** The rows that it `keeps`, added to `others`. */
  only(keeps: (key: BrickKey) => boolean, others = new BrickTable(this.width)): BrickTable {
    for (const key of this.keys()) if (keeps(key)) others.rowOf(key).set(this.rowOf(key));
    return others;
  }

  /** A table of the fresh rows of the bricks that have changed, and of this one's for the rest. */
  renewedBy(fresh: BrickTable, isChanged: (key: BrickKey) => boolean): BrickTable {
    return fresh.only(
      isChanged,
      this.only((key) => !isChanged(key)),
    );
  }

  /** Also yields those that are added meanwhile. */
  *keys(): Generator<BrickKey> {
    for (let row = 0; row < this.size; row++) yield this.keyAt(row);
  }
}
