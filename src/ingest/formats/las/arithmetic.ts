// The adaptive arithmetic code in which LAZ stores its chunk table, as the LAZ specification defines it.
// laz-perf decodes the chunks, but does not expose the table.

const LEAST_RANGE = 2 ** 24;

class SymbolModel {
  /** Each symbol's start, in 15 bits. */
  readonly starts: number[] = [];
  #counts: number[];
  #total = 0;
  #cycle: number;
  #untilUpdate = 0;

  constructor(symbols: number) {
    this.#counts = Array(symbols).fill(1);
    this.#cycle = symbols;
    this.#update();
    this.#cycle = this.#untilUpdate = (symbols + 6) >> 1;
  }

  #update(): void {
    this.#total += this.#cycle;
    if (this.#total > 2 ** 15) {
      this.#counts = this.#counts.map((count) => (count + 1) >> 1);
      this.#total = this.#counts.reduce((sum, count) => sum + count);
    }
    const scale = Math.floor(2 ** 31 / this.#total);
    let below = 0;
    for (const [symbol, count] of this.#counts.entries()) {
      this.starts[symbol] = (scale * below) >>> 16;
      below += count;
    }
    this.#cycle = this.#untilUpdate = Math.min((5 * this.#cycle) >> 2, (this.#counts.length + 6) << 3);
  }

  count(symbol: number): void {
    this.#counts[symbol]++;
    if (--this.#untilUpdate === 0) this.#update();
  }
}

class BitModel {
  /** The chance of a zero, in 13 bits. */
  chance = 1 << 12;
  #zeros = 1;
  #total = 2;
  #cycle = 4;
  #untilUpdate = 4;

  count(bit: number): void {
    if (bit === 0) this.#zeros++;
    if (--this.#untilUpdate > 0) return;
    this.#total += this.#cycle;
    if (this.#total > 2 ** 13) {
      this.#zeros = (this.#zeros + 1) >> 1;
      this.#total = Math.max((this.#total + 1) >> 1, this.#zeros + 1);
    }
    this.chance = (this.#zeros * Math.floor(2 ** 31 / this.#total)) >>> 18;
    this.#cycle = this.#untilUpdate = Math.min((5 * this.#cycle) >> 2, 64);
  }
}

/** Reads 32-bit integers, each coded as its difference from the last in the same context. */
export class IntegerDecoder {
  readonly #bytes: Buffer;
  #at = 0;
  #value = 0;
  #range = 2 ** 32 - 1;
  readonly #last = [0, 0];
  readonly #widths = [new SymbolModel(33), new SymbolModel(33)];
  readonly #tiny = new BitModel();
  readonly #highBits: SymbolModel[] = [];

  constructor(bytes: Buffer) {
    this.#bytes = bytes;
    while (this.#at < 4) this.#shiftIn();
  }

  get bytesRead(): number {
    return this.#at;
  }

  /** Whether it has needed bytes that are not there. */
  get isOverrun(): boolean {
    return this.#at > this.#bytes.length;
  }

  #shiftIn(): void {
    this.#value = this.#value * 256 + (this.#bytes[this.#at++] ?? 0);
  }

  #narrow(start: number, end: number): void {
    this.#value -= start;
    for (this.#range = Math.max(1, end - start); this.#range < LEAST_RANGE; this.#range *= 256) this.#shiftIn();
  }

  #symbol(model: SymbolModel): number {
    const step = this.#range >>> 15;
    const { starts } = model;
    const symbol = Math.max(
      0,
      starts.findLastIndex((start) => start * step <= this.#value),
    );
    this.#narrow(starts[symbol] * step, symbol + 1 < starts.length ? starts[symbol + 1] * step : this.#range);
    model.count(symbol);
    return symbol;
  }

  #bit(): number {
    const split = this.#tiny.chance * (this.#range >>> 13);
    const bit = Number(this.#value >= split);
    this.#narrow(bit ? split : 0, bit ? this.#range : split);
    this.#tiny.count(bit);
    return bit;
  }

  #rawBits(count: number): number {
    if (count > 19) return this.#rawBits(16) + this.#rawBits(count - 16) * 2 ** 16;
    const step = this.#range >>> count;
    const bits = Math.floor(this.#value / step);
    this.#narrow(bits * step, (bits + 1) * step);
    return bits;
  }

  #difference(context: number): number {
    const width = this.#symbol(this.#widths[context]);
    if (width === 0) return this.#bit();
    if (width === 32) return -(2 ** 31);
    const rawWidth = Math.max(0, width - 8);
    this.#highBits[width] ??= new SymbolModel(2 ** (width - rawWidth));
    const high = this.#symbol(this.#highBits[width]);
    const code = rawWidth > 0 ? high * 2 ** rawWidth + this.#rawBits(rawWidth) : high;
    return code >= 2 ** (width - 1) ? code + 1 : code - (2 ** width - 1);
  }

  next(context: 0 | 1): number {
    this.#last[context] = (this.#last[context] + this.#difference(context)) >>> 0;
    return this.#last[context];
  }
}
