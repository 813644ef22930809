import { BORDER } from './patch.js';

const KEY_WORDS = 4;
const LEAST_SLOTS = 1 << 12;

/**
 * The border vertices that some tile has yet to use, each with a value. An open-addressed table:
 * a Map with text keys would cost ten times the memory and time.
 */
export class OpenBorder<Value> {
  size = 0;
  #keys = new Int32Array(LEAST_SLOTS * KEY_WORDS);
  /** 0 marks a free slot. */
  #usesLeft = new Uint8Array(LEAST_SLOTS);
  #values: (Value | undefined)[] = new Array(LEAST_SLOTS);

  #home(words: Int32Array, at: number): number {
    let hash = 0;
    for (let word = 0; word < KEY_WORDS; word++) {
      hash = Math.imul(hash ^ words[at + word], 0x2c1b3c6d);
      hash ^= hash >>> 15;
    }
    return hash & (this.#usesLeft.length - 1);
  }

  #slotOf(words: Int32Array, at: number): number {
    const keys = this.#keys;
    let slot = this.#home(words, at);
    for (; this.#usesLeft[slot] > 0; slot = (slot + 1) & (this.#usesLeft.length - 1)) {
      const key = slot * KEY_WORDS;
      if (
        keys[key + 3] === words[at + 3] &&
        keys[key] === words[at] &&
        keys[key + 1] === words[at + 1] &&
        keys[key + 2] === words[at + 2]
      )
        break;
    }
    return slot;
  }

  #put(slot: number, words: Int32Array, at: number, usesLeft: number, value: Value | undefined): void {
    for (let word = 0; word < KEY_WORDS; word++) this.#keys[slot * KEY_WORDS + word] = words[at + word];
    this.#usesLeft[slot] = usesLeft;
    this.#values[slot] = value;
  }

  #grow(): void {
    const [keys, usesLeft, values] = [this.#keys, this.#usesLeft, this.#values];
    this.#keys = new Int32Array(2 * keys.length);
    this.#usesLeft = new Uint8Array(2 * usesLeft.length);
    this.#values = new Array(2 * values.length);
    for (let slot = 0; slot < usesLeft.length; slot++) {
      if (usesLeft[slot] > 0)
        this.#put(this.#slotOf(keys, slot * KEY_WORDS), keys, slot * KEY_WORDS, usesLeft[slot], values[slot]);
    }
  }

  /** Closes the gap, so that keys which had to probe past this slot are still found. */
  #free(slot: number): void {
    const mask = this.#usesLeft.length - 1;
    let gap = slot;
    for (let next = (gap + 1) & mask; this.#usesLeft[next] > 0; next = (next + 1) & mask) {
      if (((next - this.#home(this.#keys, next * KEY_WORDS)) & mask) < ((next - gap) & mask)) continue;
      this.#put(gap, this.#keys, next * KEY_WORDS, this.#usesLeft[next], this.#values[next]);
      gap = next;
    }
    this.#usesLeft[gap] = 0;
    this.#values[gap] = undefined;
    this.size--;
  }

  /** Counts a border row's uses. Returns the value from the tile that met the vertex first, or stores `value` if this one does. */
  meet(border: Int32Array, row: number, value: Value): Value | undefined {
    if (2 * this.size > this.#usesLeft.length) this.#grow();
    const slot = this.#slotOf(border, row + BORDER.key);
    const usesHere = border[row + BORDER.usesHere];
    if (this.#usesLeft[slot] === 0) {
      this.#put(slot, border, row + BORDER.key, border[row + BORDER.uses] - usesHere, value);
      this.size++;
      return undefined;
    }
    const first = this.#values[slot];
    this.#usesLeft[slot] -= usesHere;
    if (this.#usesLeft[slot] === 0) this.#free(slot);
    return first;
  }
}
