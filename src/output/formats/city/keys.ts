// The keys of city objects. No two may be the same, though footprints may share an id.

import { createHash } from 'node:crypto';
import type { Cell } from '../../../core/cells.js';

/**
 * A Bloom filter of 16M. It never misses a repeated id. It takes a new one for a repeat once in 10¹² at a million
 * buildings, and once in 400 at ten million, which costs only a suffix.
 */
const FILTER = { bits: 2 ** 27, probes: 12 };
const MADE_KEY = /@-?\d+_-?\d+\.\d+$/;

export class Keys {
  readonly #seen = new Uint8Array(FILTER.bits / 8);
  readonly #counts = new Map<string, number>();
  #cell = '';

  /** Each cell comes once. */
  enterCell([x, y]: Cell): void {
    this.#cell = `${x}_${y}`;
    this.#counts.clear();
  }

  /** Such as `ground@12_34.1`. It follows from its own cell alone, so changes elsewhere leave it as it is. */
  make(name: string): string {
    const count = (this.#counts.get(name) ?? 0) + 1;
    this.#counts.set(name, count);
    return `${name}@${this.#cell}.${count}`;
  }

  /** The id itself, unless it is taken or could be. */
  claim(id: string): string {
    const digest = createHash('sha512').update(id).digest();
    let isNew = false;
    for (let probe = 0; probe < FILTER.probes; probe++) {
      const bit = digest.readUInt32LE(4 * probe) % FILTER.bits;
      isNew ||= (this.#seen[bit >>> 3] & (1 << (bit & 7))) === 0;
      this.#seen[bit >>> 3] |= 1 << (bit & 7);
    }
    return isNew && !MADE_KEY.test(id) ? id : this.make(id);
  }
}
