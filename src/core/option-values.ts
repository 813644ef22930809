// The kinds of value that options take, as zod schemas, and how a flag's text becomes such a value.

import * as z from 'zod/mini';

export interface Kind {
  schema: z.ZodMiniType;
  /** Completes "must be …". */
  expects: string;
}

const SIZE_PATTERN = /^\s*(\d+(?:\.\d+)?) ?([kmgtKMGT]?)(?:[iI]?[bB])?\s*$/;

export function parseSize(value: number | string): number {
  const [, amount, unit] = SIZE_PATTERN.exec(String(value)) ?? ['', value, ''];
  return Math.round(Number(amount) * 1024 ** ' kmgt'.indexOf(unit.toLowerCase() || ' '));
}

export function oneOf(...choices: string[]): Kind {
  return { schema: z.enum(choices), expects: `one of ${choices.join(', ')}` };
}

export function listOf(item: z.ZodMiniType, expects: string): Kind {
  return { schema: z.array(item).check(z.minLength(1)), expects };
}

export function wholeNumber(least: number, most: number): z.ZodMiniType {
  return z.int().check(z.gte(least), z.lte(most));
}

export function atLeastZero(noun: string): Kind {
  return { schema: z.number().check(z.gte(0)), expects: `${noun} of 0 or more` };
}

function isBox(values: number[]): boolean {
  const half = values.length / 2;
  return (half === 2 || half === 3) && values.slice(0, half).every((low, axis) => low < values[half + axis]);
}

export const LENGTH: Kind = { schema: z.number().check(z.gt(0)), expects: 'a length above 0, such as 0.05' };
export const SECONDS: Kind = {
  schema: z.number().check(z.gt(0), z.lte(86_400)),
  expects: 'seconds, above 0 and up to 86400',
};
export const TEXT: Kind = { schema: z.string().check(z.minLength(1)), expects: 'some text' };
export const SWITCH: Kind = { schema: z.boolean(), expects: 'true or false' };
export const SIZE: Kind = {
  schema: z.union([z.number().check(z.gte(0)), z.string().check(z.regex(SIZE_PATTERN))]),
  expects: 'a size such as 512M or 4G',
};
export const BOX: Kind = {
  schema: z.array(z.number()).check(z.minLength(4), z.maxLength(6), z.refine(isBox)),
  expects: 'minx,miny,maxx,maxy or minx,miny,minz,maxx,maxy,maxz',
};
export const POSITION = z.array(z.number()).check(z.length(3));
/** With or without a height. */
export const PLACE = z.array(z.number()).check(z.minLength(2), z.maxLength(3));
/** A path. Text of only digits, signs and commas is taken for a mistyped position instead. */
export const PATH = z.string().check(z.regex(/[^-+.,\de ]/));

/** Reads text as the type that the schema wants, so that flags and typed values are checked alike. */
export function fromText(schema: z.core.$ZodType, value: unknown): unknown {
  const { def } = (schema as z.core.$ZodTypes)._zod;
  switch (def.type) {
    case 'number':
      return typeof value === 'string' && value.trim() !== '' ? Number(value) : value;
    case 'enum':
      return typeof value === 'string' ? value.toLowerCase().replace(/^\+/, '') : value;
    case 'array': {
      const items = Array.isArray(value)
        ? value
        : String(value)
            .trim()
            .split(/\s*,\s*|\s+/);
      return items.map((item) => fromText(def.element, item));
    }
    case 'union': {
      const readings = def.options.map((option) => z.safeParse(option, fromText(option, value)));
      return readings.find(({ success }) => success)?.data ?? value;
    }
    default:
      return value;
  }
}
