// Cuts text at line ends, and keeps count of the lines for error messages.

import { inputError } from '../../core/errors.js';
import { LONGEST_LINE } from '../../core/kernel-constants.js';
import { grouped } from '../../core/wording.js';
import type { ByteStream } from '../../io/byte-stream.js';
import { PACKET_POINTS, type Packet, type ReadContext } from './packet.js';
import { plainLines } from './plain-lines.js';
import { CR, LF, LONGEST_QUOTED, linesIn, mayHaveQuotes, rowEnd, SPACE } from './quoted.js';
import { cutShort } from './record-packets.js';
import type { RowLayout } from './rows.js';

type Framing = Pick<RowLayout, 'separator' | 'strict' | 'width'>;

export class Lines {
  readonly input: ByteStream;
  /** The number of the next line. */
  number = 1;
  readonly #context: Pick<ReadContext, 'notice'>;
  readonly #comment: number;

  /** Lines that start with `comment` count as blank, unless they may be rows of a free table. */
  constructor(input: ByteStream, context: Pick<ReadContext, 'notice'>, comment: '#' | '' = '') {
    this.#comment = comment.charCodeAt(0);
    this.input = input;
    this.#context = context;
  }

  #tooLong(): Error {
    return inputError(
      this.input.name,
      `line ${grouped(this.number)} is over the limit of 1 MiB. Put one point on a line.`,
    );
  }

  /** The next line without its ending, or undefined after the last. */
  async next(endsAtCr = false): Promise<string | undefined> {
    for (let length = 256; ; length *= 16) {
      const ahead = await this.input.peek(length);
      const end = endsAtCr ? ahead.findIndex((byte) => byte === CR || byte === LF) : ahead.indexOf(LF);
      if (ahead.length === 0) return undefined;
      if (end >= 0 || ahead.length < length) {
        const line = ahead.toString('utf8', 0, end >= 0 ? end : ahead.length);
        await this.input.skip(end >= 0 ? end + 1 : ahead.length);
        this.number++;
        return line.replace(/\r+$/, '');
      }
      if (length >= LONGEST_LINE) throw this.#tooLong();
    }
  }

  async nextFilled(): Promise<string | undefined> {
    let line = await this.next();
    while (line?.trim() === '') line = await this.next();
    return line;
  }

  /** All the rest, a few thousand lines at a time. With a separator, a row with quoted line breaks stays in one piece. */
  async *pieces(separator?: Framing['separator']): AsyncGenerator<{ bytes: Buffer; firstLine: number }> {
    while (true) {
      const firstLine = this.number;
      const { length } = await this.#measure(4096, separator && { separator, strict: false });
      if (length === 0) return;
      yield { bytes: await this.input.take(length), firstLine };
    }
  }

  /** Measures the next packet: whole lines, with at most `most` of them not blank. */
  async #measure(most: number, layout?: Framing): Promise<{ length: number; rows: number }> {
    const ahead = await this.input.peek(LONGEST_LINE);
    const mayQuote = layout !== undefined && mayHaveQuotes(ahead, layout);
    let { length, rows } = mayQuote ? { length: 0, rows: 0 } : plainLines(ahead, most);
    this.number += rows;
    while (rows < most && length < ahead.length) {
      // A quoted cell must be in sight to its end.
      if (mayQuote && ahead.length === LONGEST_LINE && length > LONGEST_LINE - LONGEST_QUOTED) break;
      const found = mayQuote ? rowEnd(ahead, length, layout.separator) : ahead.indexOf(LF, length);
      if (found < 0 && ahead.length === LONGEST_LINE) {
        if (length === 0) throw this.#tooLong();
        break;
      }
      const end = found < 0 ? ahead.length : found;
      let first = length;
      while (first < end && ahead[first] <= SPACE) first++;
      const mayBeRow = layout?.width !== undefined && ahead[first + 1] > SPACE;
      if (first < end && (ahead[first] !== this.#comment || mayBeRow)) rows++;
      if (first < end && found < 0) {
        this.#context.notice(
          `line ${grouped(this.number)}, the last, has no line end. Check that the file is not cut short.`,
        );
      }
      this.number += mayQuote ? linesIn(ahead, length, end) : 1;
      length = Math.min(end + 1, ahead.length);
    }
    return { length, rows };
  }

  /**
   * Cuts `total` lines that are not blank into packets, or skips them if there is no layout. If the text ends first, the
   * error counts them as `things`.
   */
  async *packets(layout: RowLayout | undefined, total = Infinity, things?: string): AsyncGenerator<Packet> {
    for (let done = 0; done < total; ) {
      const firstLine = this.number;
      const most = layout ? Math.min(PACKET_POINTS, total - done) : total - done;
      const { length, rows } = await this.#measure(most, layout);
      if (length === 0 && total === Infinity) return;
      if (length === 0) throw cutShort(this.input.name, done, total, things);
      if (layout) yield { kind: 'rows', count: rows, bytes: await this.input.slice(length), layout, firstLine };
      else await this.input.skip(length);
      done += rows;
    }
  }
}
