// What the first lines of a table tell: its separator, its header, where its rows begin, and its decimal mark.
// Points, poses, sensors and trajectories are all read by it.

import { inputError, quote } from '../../core/errors.js';
import { grouped } from '../../core/wording.js';
import type { ByteStream } from '../../io/byte-stream.js';
import type { Dialect, Separator } from './dialect.js';
import {
  findDecimal,
  findSeparator,
  hasRowShape,
  isComment,
  isNumeric,
  isPlainComment,
  SEPARATORS,
  splitCells,
  withoutEmptyTail,
} from './dialect.js';
import { faultOfCell, unquoted } from './numbers.js';
import { rowEnd } from './quoted.js';

export const SAMPLE_BYTES = 1 << 16;
const SAMPLE_ROWS = 200;
/** How far a table is searched for a number that shows its decimal mark, if the sample has none. */
const SEARCHED_BYTES = 1 << 20;
/** No title has this many numbers, so a line with them is a row, even if it is damaged. */
const MOST_IN_TITLE = 5;
const UNIT = /^[([]|^(m|ft|mm|deg|rad|-+|=+)$/;

export interface TextLine {
  text: string;
  line: number;
}

export interface Row extends TextLine {
  cells: string[];
}

export interface Header extends TextLine {
  /** One for each column. A unit in a row of its own follows its name, in brackets. */
  names: string[];
}

export interface TableHead {
  separator: Separator;
  /** The lines above the rows, without the blank ones. */
  above: TextLine[];
  /** It may lack the names that the caller needs. */
  header?: Header;
  firstLine: number;
  /** The rows of data among the sampled lines. */
  rows: Row[];
  width: number;
  /** Without the empty columns at the end. */
  filledWidth: number;
}

/** What a kind of table calls its columns. */
export interface Vocabulary {
  /** Whether these names are all that is needed. */
  suffices(names: string[]): boolean;
  knowsAny(names: string[]): boolean;
}

/** The separator may not be known yet, so a row with quotes runs as far as it does under any. */
export function* linesOf(bytes: Buffer, firstLine = 1): Generator<TextLine> {
  const separators = bytes.includes('"') ? SEPARATORS : SEPARATORS.slice(0, 1);
  for (let start = 0, line = firstLine; start < bytes.length; ) {
    const ends = separators.map((separator) => rowEnd(bytes, start, separator));
    const end = ends.includes(-1) ? bytes.length : Math.max(...ends);
    const text = bytes.toString('utf8', start, end);
    if (text.trim() !== '') yield { text: text.replace(/^\ufeff|\r+$/g, ''), line };
    line += text.split('\n').length;
    start = end + 1;
  }
}

/** Drops a last line that may be cut off, unless the bytes are fewer than the `most` that were asked for. */
export function wholeLines(bytes: Buffer, most: number): Buffer {
  return bytes.length < most ? bytes : bytes.subarray(0, bytes.lastIndexOf('\n') + 1 || undefined);
}

/** The lines that decide how a table is read. They stay unread. */
export async function firstLines(input: ByteStream): Promise<Buffer> {
  return wholeLines(await input.peek(SEARCHED_BYTES), SEARCHED_BYTES);
}

export function sampleOf(start: Buffer, rowsOf: (bytes: Buffer) => Iterable<TextLine> = linesOf): TextLine[] {
  const sample: TextLine[] = [];
  let rows = 0;
  for (const line of rowsOf(wholeLines(start.subarray(0, SAMPLE_BYTES), SAMPLE_BYTES))) {
    if (/^\W*\d/.test(line.text) && !isComment(line.text) && ++rows > SAMPLE_ROWS) break;
    sample.push(line);
  }
  return sample;
}

export function numbersIn(cells: string[]): number {
  return cells.filter(isNumeric).length;
}

function isDataRow(cells: string[]): boolean {
  const numbers = numbersIn(cells);
  return numbers >= 3 && numbers >= cells.filter((cell) => unquoted(cell) !== '').length / 4;
}

/** The first line of data. A title may hold numbers too, but has another shape than the rows. */
function findFirstRow(lines: Row[]): Row | undefined {
  const shapes = lines.map(({ cells }) =>
    isDataRow(cells) ? cells.map((cell) => (isNumeric(cell) || unquoted(cell) === '' ? '0' : 'a')).join('') : '',
  );
  const rows = shapes.filter(Boolean);
  const usual = rows[rows.length >> 1];
  if (!usual) return undefined;
  // A line of numbers alone is never a title, even if it is damaged.
  const isBare = ({ text, cells }: Row): boolean => /^[-+.,;|\d\se]+$/i.test(text) && numbersIn(cells) >= 2;
  const isCrowded = ({ cells }: Row): boolean => numbersIn(cells) > Math.max(MOST_IN_TITLE, usual.length / 2);
  return lines.find(
    (line, at) => shapes[at].startsWith('000') || shapes[at].length === usual.length || isBare(line) || isCrowded(line),
  );
}

/** The ways to cut a line into names. Headers do not always use the rows' separator. */
function headerReadings(text: string, separator: Separator): string[][] {
  const names = text.replace(/^\s*(#+|\/\/|%)\s*/, '').replace(/^((columns|fields)\s*[:=]?|format\s*:)\s*/i, '');
  // A unit in brackets stays with its name.
  const joined = names.replace(/\s+([([][^)\]]*[)\]])/g, (_, unit) => unit.replace(/\s/g, ''));
  return [separator, ...SEPARATORS]
    .map((each) => splitCells(each === ' ' ? joined : names, each).map(unquoted))
    .filter((reading) => !reading.some(isNumeric));
}

/** The nearest line above the rows that names the columns. Failing that, the nearest that seems meant to. */
function findHeader(name: string, head: TableHead, vocabulary: Vocabulary): Header | undefined {
  const { above, separator } = head;
  const hasAllNames = above.some(({ text }) => withoutEmptyTail(splitCells(text, separator)).length === head.width);
  const width = hasAllNames ? head.width : head.filledWidth;
  let units: string[] = [];
  let lacking: Header | undefined;
  for (const { text, line } of above.toReversed()) {
    const readings = headerReadings(text, separator);
    const whole = readings.filter((names) => vocabulary.suffices(names));
    const fitting = whole.find((names) => names.length === width || withoutEmptyTail(names).length === width);
    if (fitting) {
      const names = fitting.slice(0, width).map((each, at) => (units[at] ? `${each} (${units[at]})` : each));
      return { text, line, names };
    }
    // R leaves its column of row names out of the header.
    if (whole[0]?.length === width - 1 && text.startsWith('"')) return { text, line, names: ['', ...whole[0]] };
    if (isComment(text)) continue;
    if (whole.length > 0)
      throw inputError(
        name,
        `the header in line ${grouped(line)}, ${quote(text)}, names ${whole[0].length} columns, but the rows have ${width}. If numbers have decimal commas, separate them with semicolons.`,
      );
    const names = readings.find((reading) => reading.length === width) ?? [];
    if (names.some((each) => UNIT.test(each))) units = names;
    else if (names.length > 0 && names.every(Boolean) && (separator !== ' ' || vocabulary.knowsAny(names)))
      lacking ??= { text, line, names };
  }
  return lacking;
}

function headOf(name: string, lines: TextLine[], data: TextLine[], vocabulary: Vocabulary): TableHead | undefined {
  const separator = findSeparator(data.map(({ text }) => text));
  if (!separator) return undefined;
  const split = (line: TextLine): Row => ({ ...line, cells: splitCells(line.text, separator) });
  const dataRows = data.map(split);
  const first = findFirstRow(dataRows);
  if (!first) return undefined;
  const sound = dataRows.filter(({ line, cells }) => line >= first.line && isDataRow(cells));
  const width = sound.map(({ cells }) => cells.length).sort((a, b) => a - b)[sound.length >> 1];
  const filledWidth = Math.min(width, Math.max(...sound.map(({ cells }) => withoutEmptyTail(cells).length)));
  const all = lines.map(split);
  const above = all.filter(({ line }) => line < first.line);
  const head: TableHead = { separator, above, firstLine: first.line, rows: [], width, filledWidth };
  head.header = findHeader(name, head, vocabulary);

  // Rows that start with # or are damaged were taken for titles so far. Below a header, the right width is enough.
  const isDamaged = (cells: string[]): boolean =>
    cells.length === width && cells.every((cell, at) => /\d/.test(cell) || !isNumeric(first.cells[at] ?? ''));
  const mayFit = (cells: string[]): boolean => cells.length === width || numbersIn(cells) >= filledWidth;
  const isRow = ({ text, line, cells }: Row): boolean =>
    isComment(text)
      ? hasRowShape(cells, filledWidth, width)
      : numbersIn(cells) >= 2 && (isDamaged(cells) || (line > (head.header?.line ?? Infinity) && mayFit(cells)));
  const lastTitle = above.findLast((row) => row.line === head.header?.line || !(isRow(row) || isComment(row.text)));
  head.firstLine = above.find((row) => row.line > (lastTitle?.line ?? 0) && isRow(row))?.line ?? first.line;
  head.above = above.filter(({ line }) => line < head.firstLine);
  head.rows = all.filter(
    (row) => row.line >= head.firstLine && (isComment(row.text) ? isRow(row) : isDataRow(row.cells)),
  );
  return head;
}

/** Undefined if no line has three numbers. */
export function findHead(name: string, sample: TextLine[], vocabulary: Vocabulary): TableHead | undefined {
  const without = (isLeftOut: (text: string) => boolean): TextLine[] => sample.filter(({ text }) => !isLeftOut(text));
  // Every row may start with #, as where the points are numbered #1, #2, …
  return (
    headOf(name, sample, without(isComment), vocabulary) ?? headOf(name, sample, without(isPlainComment), vocabulary)
  );
}

/** How the numbers in the used columns are written. `further` gives more of the table, should the sample not tell. */
export function findDialect(
  name: string,
  head: TableHead,
  isUsed: (column: number) => boolean,
  further: () => Iterable<TextLine>,
): Dialect {
  const { separator, firstLine } = head;
  const used = ({ cells }: Row): string[] => cells.filter((_, column) => isUsed(column));
  let { rows } = head;
  let verdict = findDecimal(rows.flatMap(used), separator);
  // Whole numbers between commas need no search, since a comma in one of them would stand in quotes.
  if (!verdict.decimal && (verdict.doubtful || separator !== ',')) {
    rows = [...rows];
    const sampled = rows.at(-1)?.line ?? firstLine;
    for (const { text, line } of further())
      if (line > sampled && /[.,]/.test(text) && !isComment(text))
        rows.push({ text, line, cells: splitCells(text, separator) });
    verdict = findDecimal(rows.flatMap(used), separator);
  }
  const { decimal = '.', hasGroups, doubtful } = verdict;
  if (!doubtful) return { separator, decimal, hasGroups };
  // Between semicolons, a mark that x, y and z all have is decimal. Whole numbers would seldom all be in the thousands.
  const mark = doubtful.includes(',') ? ',' : '.';
  const hasThree = (row: Row): boolean => used(row).filter((cell) => cell.includes(mark)).length >= 3;
  if (separator === ';' && rows.filter(hasThree).length > rows.length / 2) return { separator, decimal: mark };
  const { line } = rows.find(({ cells }) => cells.includes(doubtful)) as Row;
  throw inputError(name, `line ${grouped(line)} has ${faultOfCell(doubtful)}.`);
}
