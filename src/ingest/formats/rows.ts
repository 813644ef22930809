// Lines of text that hold one point each.

import type { PointBatch } from '../../core/batch.js';
import { inputError, quote } from '../../core/errors.js';
import { counted, grouped } from '../../core/wording.js';
import { type Dialect, hasRowShape, isTotal, splitCells } from './dialect.js';
import { emptyBatch, type Field, type FieldSlot, shorten, slotOf } from './fields.js';
import { faultOfCell, NumberScanner, numberOfCell } from './numbers.js';
import { CR, HASH, LF, linesIn, mayHaveQuotes, QUOTE, rowEnd, SLASH, SPACE, TAB } from './quoted.js';

export interface TableCell {
  field?: Field;
  /** Declared as float32, so that the text stands for the nearest such value. */
  narrow?: boolean;
  /** A count, followed by that many cells. */
  list?: boolean;
  /** Blue, green and red in the bytes of one value of this type. */
  packedColor?: string;
}

export interface RowLayout extends Dialect {
  cells: TableCell[];
  /** The file declares its rows, so none may be a comment, empty or short. */
  strict: boolean;
  /** The usual number of cells in a row of a free table. A line of that shape is a row even if it starts with #. */
  width?: number;
  /** A whole number alone on a line counts the points of the next scan. */
  hasCounts?: boolean;
  /** Any number of values may follow the cells. */
  isRagged?: boolean;
  /** The type that the file declares for its colours. */
  colorType?: string;
  /** A row that starts 0 0 0 may end there. */
  shortIfZero?: boolean;
  /** Lines above the data, which recur where files were joined end to end. */
  headings?: string[];
}

const [LOWER_CASE, LOWER_S, LOWER_T] = [32, 115, 116];

const TOO_MANY = 'has more than';
/** If a packet has more rows than this that are too long, the columns were misjudged. */
const MOST_PASSED_OVER = 3;

const floatBits = new Float32Array(1);
const wordBits = new Uint32Array(floatBits.buffer);

/** Other control characters are text, and may stand in a column that is not used. */
function isBlank(byte: number): boolean {
  return byte === SPACE || (byte < SPACE && byte >= TAB && byte <= CR);
}

class RowParser {
  readonly batch: PointBatch;
  count = 0;
  readonly #text: Buffer;
  readonly #layout: RowLayout;
  readonly #targets: (FieldSlot | undefined)[];
  readonly #scanner: NumberScanner;
  readonly #separator: number;
  readonly #leastCells: number;
  #at = 0;
  #end = 0;

  constructor(text: Buffer, most: number, layout: RowLayout) {
    this.batch = emptyBatch(most, 'float64');
    this.#text = text;
    this.#layout = layout;
    this.#targets = layout.cells.map(({ field }) => field && slotOf(this.batch, field));
    // Between commas, a decimal comma stands only in quotes.
    this.#scanner = new NumberScanner(text, layout.decimal === layout.separator ? undefined : layout.decimal);
    this.#separator = layout.separator.charCodeAt(0);
    this.#leastCells = layout.strict ? layout.cells.length : this.#targets.findLastIndex(Boolean) + 1;
  }

  #skipBlanks(): void {
    const keepsTabs = this.#separator === TAB;
    let at = this.#at;
    while (at < this.#end && isBlank(this.#text[at]) && !(keepsTabs && this.#text[at] === TAB)) at++;
    this.#at = at;
  }

  #endsCell(at: number): boolean {
    return (
      at >= this.#end || (this.#separator === SPACE ? isBlank(this.#text[at]) : this.#text[at] === this.#separator)
    );
  }

  #cellEnd(): number {
    let at = this.#at;
    for (let quoted = false; at < this.#end && (quoted || !this.#endsCell(at)); at++) {
      if (this.#text[at] === QUOTE) quoted = !quoted;
    }
    return at;
  }

  #moveOnFrom(cellEnd: number): void {
    this.#at = cellEnd + 1;
    this.#skipBlanks();
  }

  #hasCell(): boolean {
    return this.#separator === SPACE ? this.#at < this.#end : this.#at <= this.#end;
  }

  #readNumber(narrow: boolean | undefined): number | undefined {
    const scanner = this.#scanner;
    const plainEnd = scanner.scan(this.#at, this.#end);
    if (plainEnd >= 0 && this.#endsCell(plainEnd)) {
      this.#moveOnFrom(plainEnd);
      // Many programs declare "float" and then write survey coordinates in full. Those keep their digits.
      const nearest = narrow ? Math.fround(scanner.value) : scanner.value;
      return Math.abs(nearest - scanner.value) <= Math.min(scanner.resolution * 0.501, 1e-4) ? nearest : scanner.value;
    }
    const end = this.#cellEnd();
    const value = numberOfCell(this.#text.toString('utf8', this.#at, end), this.#layout);
    if (value !== undefined) this.#moveOnFrom(end);
    return value;
  }

  #isAtOrigin(): boolean {
    return !this.batch.columns.position.subarray(3 * this.count, 3 * this.count + 3).some(Boolean);
  }

  /** A float stands for its bits, unless it is written as a plain whole number, as PCL writes it. */
  #unpackColor(value: number, type: string): void {
    floatBits[0] = value;
    const bits = type === 'float32' && this.#scanner.resolution !== 1 ? wordBits[0] : value;
    const { values } = slotOf(this.batch, 'red');
    for (let part = 0; part < 3; part++) values[3 * this.count + part] = (bits >>> (16 - 8 * part)) & 255;
  }

  #holdsNothing(): boolean {
    const text = this.#text;
    let at = this.#at;
    if (!this.#layout.strict) {
      if (text[at] === SLASH && text[at + 1] === SLASH) return true;
      while (at < this.#end && (text[at] <= SPACE || text[at] === this.#separator || text[at] === QUOTE)) at++;
    }
    return at >= this.#end;
  }

  /** The first letter spares nearly all rows the test. */
  #isTotal(): boolean {
    const letter = this.#text[this.#at + Number(this.#text[this.#at] === QUOTE)] | LOWER_CASE;
    return (
      !this.#layout.strict &&
      (letter === LOWER_S || letter === LOWER_T) &&
      isTotal(this.#text.toString('utf8', this.#at, this.#cellEnd()))
    );
  }

  /** Adds the line's point, if it has one. Returns what is wrong with it, if anything. */
  parse(start: number, end: number): string | undefined {
    // A byte-order mark stands at the start of a line where files were joined.
    this.#at = this.#text[start] === 0xef && this.#text[start + 1] === 0xbb ? start + 3 : start;
    this.#end = end;
    while (this.#end > start && this.#text[this.#end - 1] <= SPACE && this.#text[this.#end - 1] !== this.#separator)
      this.#end--;
    this.#skipBlanks();
    if (this.#holdsNothing() || this.#isTotal()) return undefined;
    if (this.#layout.strict || this.#text[this.#at] !== HASH) return this.#addPoint();
    this.#addUnlessComment();
    return undefined;
  }

  /** What cannot be read may be a point that was commented out, so it counts as skipped and is no error. */
  #addUnlessComment(): void {
    const { separator, width } = this.#layout;
    const cells = splitCells(this.#text.toString('utf8', this.#at, this.#end), separator);
    if (width && hasRowShape(cells, this.#leastCells, width) && this.#addPoint())
      this.batch.columns.position[3 * this.count++] = Number.NaN;
  }

  #addPoint(): string | undefined {
    const { cells } = this.#layout;
    for (let index = 0; index < cells.length; index++) {
      if (!this.#hasCell()) {
        if (index >= this.#leastCells || (index >= 3 && this.#layout.shortIfZero && this.#isAtOrigin())) break;
        return `has ${counted(index, 'value')} where ${cells.length} are expected`;
      }
      const target = this.#targets[index];
      const { list, packedColor } = cells[index];
      if (!target && !list && !packedColor) {
        this.#moveOnFrom(this.#cellEnd());
        continue;
      }
      const value = this.#readNumber(cells[index].narrow);
      if (value === undefined && cells[index].field === 'class') {
        // Classes may be words, which no filter can ask for.
        this.#moveOnFrom(this.#cellEnd());
        continue;
      }
      if (value === undefined) return `has ${faultOfCell(this.#text.toString('utf8', this.#at, this.#cellEnd()))}`;
      if (packedColor) this.#unpackColor(value, packedColor);
      else if (target) target.values[this.count * target.stride + target.part] = value;
      else for (let item = 0; item < value && this.#hasCell(); item++) this.#moveOnFrom(this.#cellEnd());
    }
    if (!this.#layout.isRagged && this.#at < this.#end && this.#scanner.scan(this.#at, this.#end) >= 0)
      return `${TOO_MANY} the ${cells.length} values expected`;
    this.count++;
    return undefined;
  }
}

export function decodeRows(
  name: string,
  text: Buffer,
  layout: RowLayout,
  count: number,
  firstLine: number,
): PointBatch {
  const { hasCounts, headings = [] } = layout;
  const parser = new RowParser(text, count, layout);
  const mayQuote = mayHaveQuotes(text, layout);
  const passedOver: string[] = [];
  // A last row that is cut short can look like a count of points.
  const isHeading = (content: string, isLast: boolean): boolean =>
    /^\d+$/.test(content) && (isLast || hasCounts) ? !isLast : headings.includes(content);
  for (let start = 0, line = firstLine; start < text.length; ) {
    const found = mayQuote ? rowEnd(text, start, layout.separator) : text.indexOf(LF, start);
    const end = found < 0 ? text.length : found;
    const problem = parser.parse(start, end);
    const content = problem && text.toString('utf8', start, end).trim();
    if (problem?.startsWith(TOO_MANY) && !layout.strict && passedOver.length < MOST_PASSED_OVER) {
      passedOver.push(`line ${grouped(line)} ${problem}, and was left out: ${quote(content ?? '')}.`);
    } else if (content && !isHeading(content, found < 0)) {
      const advice = found < 0 ? 'The file may be truncated.' : 'Mend or remove that line.';
      throw inputError(name, `line ${grouped(line)} ${problem}: ${quote(content)}. ${advice}`);
    }
    line += mayQuote ? linesIn(text, start, end) : 1;
    start = end + 1;
  }
  return { ...shorten(parser.batch, parser.count), notices: passedOver };
}
