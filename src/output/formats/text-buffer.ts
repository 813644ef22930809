const [MINUS, POINT, ZERO] = [45, 46, 48];
const POWERS_OF_TEN = Array.from({ length: 309 }, (_, power) => Number(`1e${power}`));
/** Each number below 10,000 as four digits, the first in the lowest byte. */
let quartets: Uint32Array | undefined;

function makeQuartets(): Uint32Array {
  const text = Array.from({ length: 1e4 }, (_, value) => String(value).padStart(4, '0')).join('');
  return new Uint32Array(new TextEncoder().encode(text).buffer);
}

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
  readonly #view: DataView;
  readonly #quartets: Uint32Array;
  #length = 0;

  constructor(capacity: number) {
    this.#bytes = Buffer.allocUnsafeSlow(capacity);
    this.#view = new DataView(this.#bytes.buffer);
    quartets ??= makeQuartets();
    this.#quartets = quartets;
  }

  get bytes(): Uint8Array {
    return this.#bytes.subarray(0, this.#length);
  }

  text(ascii: string): void {
    for (let at = 0; at < ascii.length; at++) this.#bytes[this.#length++] = ascii.charCodeAt(at);
  }

  /** For up to 8. It may write up to three bytes past them. */
  #fewDigits(value: number, count: number): void {
    const high = (value / 1e4) | 0;
    const low = this.#quartets[value - high * 1e4];
    const at = this.#length;
    if (count > 4) this.#view.setUint32(at, this.#quartets[high] >>> (8 * (8 - count)), true);
    this.#view.setUint32(at + Math.max(0, count - 4), low >>> (8 * Math.max(0, 4 - count)), true);
    this.#length = at + count;
  }

  #digits(value: number, count: number): void {
    const last = count > 8 ? value % 1e8 : value;
    if (count > 8) this.#digits(Math.round((value - last) / 1e8), count - 8);
    this.#fewDigits(last | 0, Math.min(count, 8));
  }

  whole(value: number): void {
    let count = value >= 1e4 ? 5 : 1;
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
