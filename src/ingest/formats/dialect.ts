// Works out how a table of text separates its cells and writes its numbers.

import { type DecimalMark, type NumberStyle, parseNumber, unquoted } from './numbers.js';

/** A space stands for any run of spaces and tabs. */
export type Separator = ' ' | '\t' | ',' | ';' | '|';

export interface Dialect extends NumberStyle {
  separator: Separator;
}

/** The first of equally good ones wins. */
export const SEPARATORS: Separator[] = [';', '\t', '|', ',', ' '];
const CELL_PATTERNS = new Map(
  SEPARATORS.map((separator): [Separator, RegExp] => [
    separator,
    separator === ' '
      ? /(?:"[^"]*"?|[^\s"])+/g
      : new RegExp(`(?<=^|[${separator}])(?:"[^"]*"?|[^${separator}"])*`, 'g'),
  ]),
);

export function splitCells(line: string, separator: Separator): string[] {
  return line.match(CELL_PATTERNS.get(separator) as RegExp) ?? [];
}

export function withoutEmptyTail(cells: string[]): string[] {
  return cells.slice(0, cells.findLastIndex((cell) => unquoted(cell) !== '') + 1);
}

/** Whether the line starts as a comment does. It may still be a row: see `hasRowShape`. */
export function isComment(line: string): boolean {
  return /^\s*(#|\/\/)/.test(line);
}

/** A comment whatever follows its start. */
export function isPlainComment(line: string): boolean {
  return /^\s*(#(\s|$)|\/\/)/.test(line);
}

/** Whether a line that starts as a comment does is a row, whose first cell is a label such as #1, or #DIV/0!. */
export function hasRowShape(cells: string[], leastWidth: number, width: number): boolean {
  const fits = cells.length >= leastWidth && withoutEmptyTail(cells).length <= width;
  return fits && !isPlainComment(cells[0]) && cells.slice(1).filter(isNumeric).length >= 2;
}

/** The label of a spreadsheet's last row. */
export function isTotal(cell: string): boolean {
  return /^(totals?|sum)\s*:?$/i.test(unquoted(cell));
}

/** Written as a number, under either decimal mark. NaN counts, an empty cell does not. */
export function isNumeric(cell: string): boolean {
  return unquoted(cell) !== '' && (parseNumber(cell, '.') ?? parseNumber(cell, ',')) !== undefined;
}

/** How many numbers the lines give under a separator, counting only rows of the commonest width. */
function yieldOf(lines: string[], separator: Separator): number {
  const byWidth = new Map<number, number>();
  for (const line of lines) {
    const cells = splitCells(line, separator);
    const numbers = cells.filter(isNumeric).length;
    if (numbers >= 3) byWidth.set(cells.length, (byWidth.get(cells.length) ?? 0) + numbers);
  }
  return Math.max(0, ...byWidth.values());
}

/** Undefined where no separator gives rows of three numbers or more. */
export function findSeparator(lines: string[]): Separator | undefined {
  const yields = SEPARATORS.map((separator) => yieldOf(lines, separator));
  const best = Math.max(...yields);
  return best > 0 ? SEPARATORS[yields.indexOf(best)] : undefined;
}

/** A few numbers with one mark among this many times as many with the other are slips, and settle nothing. */
const OUTNUMBERED = 10;

/** Up to this many cells such as 1,234 may be slips, and do not show that thousands are grouped. */
const MOST_SLIPS = 2;

/** It has no decimal mark if all numbers are whole. */
interface DecimalVerdict extends Partial<NumberStyle> {
  /** A cell such as 1,234 that the others do not settle. */
  doubtful?: string;
}

/** The mark under which more cells are numbers. */
export function findDecimal(cells: string[], separator: Separator): DecimalVerdict {
  const only = { '.': [] as string[], ',': [] as string[] };
  const either = { '.': [] as string[], ',': [] as string[] };
  for (const cell of cells) {
    const mark = /[.,]/.exec(cell)?.[0] as DecimalMark | undefined;
    if (!mark) continue;
    const [byPoint, byComma] = [parseNumber(cell, '.'), parseNumber(cell, ',')].map(Number.isFinite);
    if (byPoint && byComma) either[mark].push(cell);
    else if (byPoint || byComma) only[byPoint ? '.' : ','].push(cell);
  }
  const lead = only[','].length - only['.'].length;
  if (lead === 0 && either[','].length > 0) return { doubtful: either[','][0] };
  if (lead === 0 && only['.'].length > 0) return { decimal: '.' };
  // Only a locale that separates cells with semicolons groups thousands with a point.
  if (lead === 0 && either['.'].length > 0) return separator === ';' ? { doubtful: either['.'][0] } : { decimal: '.' };
  if (lead === 0) return {};
  const [decimal, grouping] = lead > 0 ? ([',', '.'] as const) : (['.', ','] as const);
  const showsGroups = only[decimal].some((cell) => cell.includes(grouping));
  const isSlip = !showsGroups && either[grouping].length > OUTNUMBERED * only[decimal].length;
  // The rows then refuse the slip by its line.
  if (isSlip) return { decimal: grouping };
  return { decimal, hasGroups: showsGroups || either[grouping].length > MOST_SLIPS };
}
