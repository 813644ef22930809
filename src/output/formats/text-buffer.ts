const [MINUS, POINT, ZERO] = [45, 46, 48];
const POWERS_OF_TEN = Array.from({ length: 309 }, (_, power) => Number(`1e${power}`));

/** Room for any number that `TextBuffer` writes with that many decimals, and a separator. */
export function numberWidth(decimals: number): number {
  return 34 + decimals;
}

/** Enough decimals to place a vertex within 1/10,000 of a voxel. */
export function decimalsFor(voxel: number): number {
  return Math.max(0, Math.ceil(4 - Math.log10(voxel)));
}

/** Formats numbers straight into bytes. The caller makes it long enough. */
export class TextBuffer {
  readonly #bytes: Buffer;
  #length = 0;

  constructor(capacity: number) {
    this.#bytes = Buffer.allocUnsafeSlow(capacity);
  }

  get bytes(): Uint8Array {
    return this.#bytes.subarray(0, this.#length);
  }

  text(ascii: string): void {
    for (let at = 0; at < ascii.length; at++) this.#bytes[this.#length++] = ascii.charCodeAt(at);
  }

  #digits(value: number, count: number): void {
    let rest = value;
    for (let at = this.#length + count - 1; at >= this.#length; at--) {
      const tens = rest <= 0x7fffffff ? (rest / 10) | 0 : Math.floor(rest / 10);
      this.#bytes[at] = ZERO + (rest - tens * 10);
      rest = tens;
    }
    this.#length += count;
  }

  whole(value: number): void {
    let count = 1;
    while (value >= POWERS_OF_TEN[count]) count++;
    this.#digits(value, count);
  }

  fixed(value: number, decimals: number): void {
    const scale = POWERS_OF_TEN[decimals];
    const scaled = Math.round(Math.abs(value) * scale);
    const whole = Math.floor(scaled / scale);
    if (value < 0 && scaled > 0) this.#bytes[this.#length++] = MINUS;
    this.whole(whole);
    if (scaled === whole * scale) return;
    this.#bytes[this.#length++] = POINT;
    this.#digits(scaled - whole * scale, decimals);
    while (this.#bytes[this.#length - 1] === ZERO) this.#length--;
  }

  /** Three numbers from `at` on, with spaces between. */
  triple(values: ArrayLike<number>, at: number, decimals: number): void {
    for (let part = 0; part < 3; part++) {
      if (part > 0) this.text(' ');
      this.fixed(values[at + part], decimals);
    }
  }
}
