// Numbers as programs and people write them.

import { quote } from '../../core/errors.js';

export type DecimalMark = '.' | ',';

export interface NumberStyle {
  decimal: DecimalMark;
  /** The file has shown that the other mark groups thousands. */
  hasGroups?: boolean;
}

const NOT_A_NUMBER = /^(|[+-]?nan(\(\w*\))?|na|#?n\/a|null|none|-?1[.,]#(ind|qnan)0*)$/i;
/** What a spreadsheet shows for a failed formula, in any language, or for a number that is too wide. */
const SHEET_ERROR = /^(#[\p{Lu}\d/¡¿_]+[!?]|#\p{Lu}\/\p{Lu}|#NV|#{3,}|Err:\d{3})$/u;
const FULL_WIDTH = /[＋-９]/g;
const INFINITE = /^[+-]?(inf|infinity|1[.,]#inf0*)$/i;
const PLAIN = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
const GROUPED: Record<DecimalMark, RegExp> = {
  '.': /^[+-]?[1-9]\d{0,2}([, '’\u00a0\u202f]\d{3})+(\.\d*)?$/,
  ',': /^[+-]?[1-9]\d{0,2}([. '’\u00a0\u202f]\d{3})+(,\d*)?$/,
};

export function unquoted(cell: string): string {
  return cell
    .trim()
    .replace(/^=?(["'])(.*)\1$/, '$2')
    .trim();
}

/** NaN for an empty cell or a word for a missing value; undefined for anything else that is not a number. */
export function parseNumber(cell: string, decimal: DecimalMark): number | undefined {
  let text = unquoted(cell)
    .replace(/^−/, '-')
    .replace(FULL_WIDTH, (sign) => sign.normalize('NFKC'));
  if (NOT_A_NUMBER.test(text) || SHEET_ERROR.test(text)) return Number.NaN;
  if (INFINITE.test(text)) return Infinity;
  if (GROUPED[decimal].test(text)) text = text.replace(decimal === '.' ? /[^\d.+-]/g : /[^\d,+-]/g, '');
  if (decimal === ',') {
    if (text.includes('.') || text.endsWith(',')) return undefined;
    text = text.replace(',', '.');
  }
  // Fortran writes the exponent with a D.
  text = text.replace(/(?<=\d)d(?=[+-]\d)/i, 'e');
  return PLAIN.test(text) ? Number(text) : undefined;
}

/** For numbers that never group their thousands, so that a comma can only be a decimal one. */
export function parseEitherMark(cell: string): number | undefined {
  return parseNumber(cell.replace(',', '.'), '.');
}

/** 1,234 and 1.234 are numbers under either decimal mark. */
const EITHER_WAY = /^[-+−]?[1-9]\d{0,2}[.,]\d{3}$/;

/** For an error: a cell that could not be read, and why. */
export function faultOfCell(cell: string): string {
  const text = unquoted(cell);
  if (text === '') return 'an empty cell where a number is expected';
  if (EITHER_WAY.test(text))
    return `${quote(text)}, where the ${text.includes(',') ? 'comma' : 'point'} may mark decimals or thousands (write one number with a fourth decimal, or all without thousands separators)`;
  const isNumber = Number.isFinite(parseNumber(text, '.') ?? parseNumber(text, ','));
  return `${quote(text)}${isNumber ? ', with another decimal mark than the other rows' : ' where a number is expected'}`;
}

/** As `parseNumber`, but 1,234 among decimal points may be a slip, unless the file groups its thousands. */
export function numberOfCell(cell: string, { decimal, hasGroups }: NumberStyle): number | undefined {
  return !hasGroups && !cell.includes(decimal) && EITHER_WAY.test(unquoted(cell))
    ? undefined
    : parseNumber(cell, decimal);
}

const POWERS_OF_TEN = Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));
const [PLUS, MINUS, ZERO, LOWER_E] = [43, 45, 48, 101];

/** Reads plain numbers straight from bytes, which is many times faster than making strings of them. */
export class NumberScanner {
  value = 0;
  /** The value of one in the last place written. */
  resolution = 0;
  readonly #text: Buffer;
  readonly #decimal: number;

  /** Without a mark it reads only whole numbers. */
  constructor(text: Buffer, decimal?: DecimalMark) {
    this.#text = text;
    this.#decimal = decimal?.charCodeAt(0) ?? -1;
  }

  /** Returns where the number ends, or −1 if none starts here. */
  scan(start: number, end: number): number {
    const text = this.#text;
    const negative = text[start] === MINUS;
    const first = negative || text[start] === PLUS ? start + 1 : start;
    let at = first;
    let digits = 0;
    let point = -1;
    for (; at < end; at++) {
      const digit = text[at] - ZERO;
      if (digit >= 0 && digit <= 9) digits = digits * 10 + digit;
      else if (text[at] === this.#decimal && point < 0) point = at;
      else break;
    }
    if (at - first === (point < 0 ? 0 : 1)) return -1;
    let power = point < 0 ? 0 : point + 1 - at;
    if (at < end && (text[at] | 32) === LOWER_E) {
      const sign = text[++at];
      const exponentStart = sign === MINUS || sign === PLUS ? ++at : at;
      let exponent = 0;
      for (; at < end && text[at] >= ZERO && text[at] <= ZERO + 9; at++) exponent = exponent * 10 + text[at] - ZERO;
      if (at === exponentStart) return -1;
      power += sign === MINUS ? -exponent : exponent;
    }
    // Both factors are exact here, so one operation rounds correctly.
    if (digits < 2 ** 53 && Math.abs(power) <= 22) {
      const size = power < 0 ? digits / POWERS_OF_TEN[-power] : digits * POWERS_OF_TEN[power];
      this.value = negative ? -size : size;
      this.resolution = power < 0 ? 1 / POWERS_OF_TEN[-power] : POWERS_OF_TEN[power];
    } else {
      this.value = Number(text.toString('latin1', start, at).replace(',', '.'));
      this.resolution = 0;
    }
    return at;
  }
}
