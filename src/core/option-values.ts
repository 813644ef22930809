// The kinds of value that options take.

export interface Parser {
  /** Completes "must be …". */
  expects: string;
  isSwitch?: boolean;
  /** Takes a typed value or a flag's text. Returns undefined for a wrong one. */
  parse(value: unknown): unknown;
}

export function numberWhere(expects: string, accept: (value: number) => boolean): Parser {
  return {
    expects,
    parse(value: unknown): number | undefined {
      const number = typeof value === 'string' && value.trim() !== '' ? Number(value) : value;
      return typeof number === 'number' && Number.isFinite(number) && accept(number) ? number : undefined;
    },
  };
}

export function oneOf(...choices: string[]): Parser {
  return {
    expects: `one of ${choices.join(', ')}`,
    parse: (value: unknown) => choices.find((choice) => choice === String(value).toLowerCase()),
  };
}

export function parseSize(value: unknown): number | undefined {
  const match = /^(\d+(?:\.\d+)?) ?([kmgt]?)(?:i?b)?$/i.exec(String(value).trim());
  return match ? Math.round(Number(match[1]) * 1024 ** ' kmgt'.indexOf(match[2].toLowerCase() || ' ')) : undefined;
}

export const LENGTH = numberWhere('a length above 0, such as 0.05', (value) => value > 0);
export const TEXT: Parser = {
  expects: 'some text',
  parse: (value) => (typeof value === 'string' && value ? value : undefined),
};
export const SWITCH: Parser = {
  expects: 'true or false',
  isSwitch: true,
  parse: (value) => (typeof value === 'boolean' ? value : undefined),
};

export function listOf(
  expects: string,
  item: Pick<Parser, 'parse'>,
  accept: (items: number[]) => boolean = () => true,
): Parser {
  return {
    expects,
    parse(value: unknown): unknown[] | undefined {
      const items = (
        Array.isArray(value)
          ? value
          : String(value)
              .trim()
              .split(/\s*,\s*|\s+/)
      ).map((each) => item.parse(each));
      return items.length > 0 && !items.includes(undefined) && accept(items as number[]) ? items : undefined;
    },
  };
}

export function isBox(values: number[]): boolean {
  const half = values.length / 2;
  return (half === 2 || half === 3) && values.slice(0, half).every((low, axis) => low < values[half + axis]);
}

export const NUMBER = numberWhere('a number', () => true);
export const POSITION = listOf('x,y,z', NUMBER, (values) => values.length === 3);
export const CLASS = numberWhere('a class', (value) => Number.isInteger(value) && value >= 0 && value <= 255);
const RETURN_NUMBER = numberWhere('a return', (value) => Number.isInteger(value) && value >= 1 && value <= 15);
export const RETURN = {
  parse: (value: unknown): unknown => oneOf('first', 'last', 'single').parse(value) ?? RETURN_NUMBER.parse(value),
};
