// The vertices of Geomview's OFF, as text or binary.

import { brokenFileError, inputError, quote } from '../../core/errors.js';
import type { ByteStream } from '../../io/byte-stream.js';
import type { Field } from './fields.js';
import { Lines } from './lines.js';
import type { Packet, ReadContext } from './packet.js';
import { readBinaryElement } from './ply.js';
import type { PlyProperty } from './ply-header.js';

async function nextWords(lines: Lines): Promise<string[]> {
  for (let line = await lines.next(); line !== undefined; line = await lines.next()) {
    const words = line.replace(/#.*/, '').replace('OFF', 'OFF ').split(/\s+/).filter(Boolean);
    if (words.length > 0) return words;
  }
  throw brokenFileError(lines.input.name, 'truncated: it ends inside the OFF header');
}

/** The keyword's prefixes say what follows a position. */
function fieldsFor(keyword: string, colorWidth: number): (Field | undefined)[] {
  const normal: Field[] = keyword.includes('N') ? ['nx', 'ny', 'nz'] : [];
  const rgba: (Field | undefined)[] = keyword.includes('C') ? ['red', 'green', 'blue', undefined] : [];
  // One or two values are an index into a table of colours, which is not used.
  const color = colorWidth < 3 ? Array(colorWidth).fill(undefined) : rgba.slice(0, colorWidth);
  const texture = keyword.includes('ST') ? [undefined, undefined] : [];
  return ['x', 'y', 'z', ...normal, ...color, ...texture];
}

async function* readBinary(input: ByteStream, keyword: string): AsyncGenerator<Packet> {
  const counts = await input.take(12);
  if (counts.length < 12) throw brokenFileError(input.name, 'truncated: it ends inside the OFF header');
  const fields = fieldsFor(keyword, 4);
  const properties = fields.map((): PlyProperty => ({ name: '', type: 'float32' }));
  yield* readBinaryElement(input, { name: 'vertex', count: counts.readUInt32BE(0), properties }, fields, false);
  const list: PlyProperty = { name: '', type: 'int32', lengthType: 'int32' };
  yield* readBinaryElement(input, { name: 'face', count: counts.readUInt32BE(4), properties: [list, list] }, [], false);
}

export async function* readOff(input: ByteStream, context: ReadContext): AsyncGenerator<Packet> {
  const lines = new Lines(input, context, '#');
  const [keyword, ...rest] = await nextWords(lines);
  if (/[4n]/.test(keyword))
    throw inputError(input.name, `${keyword} has other than three dimensions. Export it as plain OFF.`);
  if (rest[0] === 'BINARY') return yield* readBinary(input, keyword);
  const counts = rest.length > 0 ? rest : await nextWords(lines);
  if (counts.length < 2 || !counts.every((count) => /^\d{1,15}$/.test(count))) {
    throw inputError(
      input.name,
      `line ${lines.number - 1} is ${quote(counts.join(' '))}, where OFF has its counts of vertices and faces.`,
    );
  }
  const [vertices, faces] = counts.map(Number);
  const firstRow = /^\s*[-+.\d][^#\n]*/m.exec((await input.peek(4096)).toString('latin1'))?.[0] ?? '';
  const spare = firstRow.trim().split(/\s+/).length - fieldsFor(keyword, 0).length;
  const cells = fieldsFor(keyword, Math.max(0, Math.min(4, spare))).map((field) => ({ field }));
  yield* lines.packets({ separator: ' ', decimal: '.', cells, strict: false }, vertices);
  yield* lines.packets(undefined, faces, 'faces');
}
