// Works out how a table of text separates its cells and writes its numbers.

import { type DecimalMark, parseNumber, unquoted } from './numbers.js';
import type { Dialect, Separator } from './rows.js';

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

export function isComment(line: string): boolean {
  return /^\s*(#|\/\/)/.test(line);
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

export interface DecimalVerdict extends Pick<Dialect, 'decimal'> {
  /** A cell such as 1,234 that nothing in the sample settles. */
  doubtful?: string;
}

/** The mark under which more cells are numbers. Where both read every cell, the one that is there is decimal. */
export function findDecimal(cells: string[]): DecimalVerdict {
  const withCommas = cells.filter((cell) => cell.includes(',') && isNumeric(cell));
  if (withCommas.length === 0) return { decimal: '.' };
  const readable = (decimal: DecimalMark): number =>
    cells.filter((cell) => parseNumber(cell, decimal) !== undefined).length;
  const lead = readable(',') - readable('.');
  return lead === 0 ? { decimal: ',', doubtful: unquoted(withCommas[0]) } : { decimal: lead > 0 ? ',' : '.' };
}
