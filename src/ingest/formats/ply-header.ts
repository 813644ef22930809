import { brokenFileError, inputError, quote } from '../../core/errors.js';
import type { Lines } from './lines.js';
import { SCALAR_TYPES, type ScalarType } from './records.js';

export interface PlyProperty {
  name: string;
  type: ScalarType;
  /** Set for a list: the type of its length. */
  lengthType?: ScalarType;
}

export interface PlyElement {
  name: string;
  count: number;
  properties: PlyProperty[];
}

export interface PlyHeader {
  encoding: (typeof ENCODINGS)[number];
  elements: PlyElement[];
  /** The text of a `comment crs` line, and of the `comment +` lines that continue it. */
  crs?: string;
}

const ENCODINGS = ['ascii', 'binary_little_endian', 'binary_big_endian'] as const;
const LONGEST_HEADER = 1 << 20;

const TYPES = new Map<string, ScalarType>([
  ...SCALAR_TYPES.map((type): [string, ScalarType] => [type, type]),
  ['char', 'int8'],
  ['uchar', 'uint8'],
  ['short', 'int16'],
  ['ushort', 'uint16'],
  ['int', 'int32'],
  ['uint', 'uint32'],
  ['float', 'float32'],
  ['double', 'float64'],
  // Not in the standard, but pyntcloud writes it.
  ['bool', 'uint8'],
]);

function parseProperty(words: string[]): PlyProperty | undefined {
  const isList = words[0] === 'list';
  const [typeName, ...name] = words.slice(isList ? 2 : 0);
  const type = TYPES.get(typeName);
  const lengthType = isList ? TYPES.get(words[1]) : undefined;
  if (!type || name.length === 0 || (isList && !lengthType)) return undefined;
  return { name: name.join(' '), type, lengthType };
}

export async function readPlyHeader(lines: Lines): Promise<PlyHeader> {
  const { input } = lines;
  const limit = input.position + LONGEST_HEADER;
  const elements: PlyElement[] = [];
  const comments: string[] = [];
  let encoding: PlyHeader['encoding'] | undefined;
  // The data may start with any byte, so a CR alone ends a line only if it ends the first.
  const endsAtCr = /^\s*ply[ \t]*\r+[^\r\n]/i.test((await input.peek(64)).toString('latin1'));
  for (let line = await lines.next(endsAtCr); line !== undefined; line = await lines.next(endsAtCr)) {
    if (input.position > limit)
      throw inputError(input.name, 'the PLY header has no end_header within the limit of 1 MiB.');
    const [keyword, ...words] = line.trim().toLowerCase().split(/\s+/);
    const refuse = (expected: string): Error =>
      inputError(input.name, `line ${lines.number - 1} of the PLY header is ${quote(line)}; expected ${expected}.`);
    if (keyword === 'end_header') {
      if (!encoding) throw refuse('a format line before it');
      const crs = comments.find((comment) => /^crs:?\s/i.test(comment))?.replace(/^\S+\s+/, '');
      return { encoding, elements, crs };
    }
    if (keyword === 'format') {
      encoding = ENCODINGS.find((known) => known === words[0]);
      if (!encoding) throw refuse(`one of ${ENCODINGS.join(', ')}`);
    } else if (keyword === 'element') {
      if (!/^\d{1,15}$/.test(words[1] ?? '')) throw refuse('a name and a count');
      elements.push({ name: words[0], count: Number(words[1]), properties: [] });
    } else if (keyword === 'property') {
      const property = parseProperty(words);
      if (!property || elements.length === 0) throw refuse('a type and a name, under an element');
      elements[elements.length - 1].properties.push(property);
    } else if (keyword === 'comment') {
      const text = line.replace(/^\s*\S+\s*|\r$/g, '');
      comments.push(text.startsWith('+') ? (comments.pop() ?? '') + text.slice(1) : text);
    } else if (/property|element/.test(keyword)) {
      // Other unknown lines are harmless, but a lost property would shift every value.
      throw refuse('a known keyword');
    }
  }
  throw brokenFileError(input.name, 'truncated: it ends inside the PLY header, before end_header');
}
