// The vertices of Wavefront OBJ. Faces index normals apart from positions, so a first pass checks that they pair up.

import type { PointBatch, Values } from '../../core/batch.js';
import { inputError, quote } from '../../core/errors.js';
import { grouped } from '../../core/wording.js';
import { parseCrs } from '../../crs/crs.js';
import type { ByteStream } from '../../io/byte-stream.js';
import { Lines } from './lines.js';
import { parseEitherMark } from './numbers.js';
import { PACKET_POINTS, type Packet, type ReadContext } from './packet.js';
import type { Seekable } from './seekable.js';

const FOREIGN_LINE = /^([-+.\d[{]|ply$|LASF|ASTM-E57|FIELDS )/;

interface Statement {
  words: string[];
  line: number;
}

/** The statements that start with one of the keywords, some at a time. */
async function* statements(file: Seekable, context: ReadContext, keywords: RegExp): AsyncGenerator<Statement[]> {
  const input = file.stream();
  let begun = '';
  try {
    for await (const { bytes, firstLine: first } of new Lines(input, context).pieces()) {
      const found: Statement[] = [];
      for (const [index, line] of bytes.toString('utf8').replace(/\n$/, '').split('\n').entries()) {
        const text = (begun + line).trim();
        // Every statement starts with a word, so this is another kind of file that was joined on.
        if (FOREIGN_LINE.test(text))
          throw inputError(
            file.name,
            `line ${grouped(first + index)} is ${quote(text)}, which is not OBJ. If files were joined, give them as separate inputs.`,
          );
        begun = text.endsWith('\\') && !text.startsWith('#') && text.length < 1 << 20 ? `${text.slice(0, -1)} ` : '';
        if (!begun && keywords.test(text))
          found.push({ words: text.replace(/\s+#.*/, '').split(/\s+/), line: first + index });
      }
      yield found;
    }
  } finally {
    input.close();
  }
}

async function normalsPairUp(file: Seekable, context: ReadContext): Promise<boolean> {
  const counts = { v: 0, vn: 0 };
  let isCrossed = false;
  for await (const found of statements(file, context, /^(vn?|f|# crs)\s/)) {
    for (const { words } of found) {
      if (words[0] === '#') await context.describe({ crs: parseCrs(words.slice(2).join(' ')) });
      else if (words[0] === 'f') isCrossed ||= words.some((corner) => /^([^/]+)\/[^/]*\/(?!\1$)./.test(corner));
      else counts[words[0] as 'v' | 'vn']++;
    }
  }
  const pairs = counts.v === counts.vn && !isCrossed;
  if (counts.vn > 0 && !pairs) context.notice('its normals belong to faces rather than vertices, and are not used.');
  return pairs;
}

/** The numbers of each statement with that keyword, a packet's worth at a time. */
async function* vectors(file: Seekable, context: ReadContext, keyword: 'v' | 'vn'): AsyncGenerator<number[][]> {
  const rows: number[][] = [];
  for await (const found of statements(file, context, new RegExp(`^${keyword}(\\s|$)`))) {
    for (const { words, line } of found) {
      const row = words.slice(1).map(parseEitherMark);
      if (row.length < 3 || row.includes(undefined)) {
        throw inputError(
          file.name,
          `line ${grouped(line)} is ${quote(words.join(' '))}, where three numbers are expected. The file may be truncated.`,
        );
      }
      if (rows.push(row as number[]) === PACKET_POINTS) yield rows.splice(0);
    }
  }
  if (rows.length > 0) yield rows;
}

function threeOfEach(rows: number[][], start: number, into: Values): Values {
  for (const [index, row] of rows.entries())
    for (let part = 0; part < 3; part++) into[3 * index + part] = row[start + part];
  return into;
}

export async function* readObj(input: ByteStream, context: ReadContext): AsyncGenerator<Packet> {
  const file = await context.seekable(input);
  const normals = (await normalsPairUp(file, context)) ? vectors(file, context, 'vn') : undefined;
  try {
    for await (const rows of vectors(file, context, 'v')) {
      const count = rows.length;
      const columns: PointBatch['columns'] = { position: threeOfEach(rows, 0, new Float64Array(3 * count)) };
      if (rows.some((row) => row.length >= 6)) columns.color = threeOfEach(rows, 3, new Float32Array(3 * count));
      if (normals) columns.normal = threeOfEach((await normals.next()).value, 0, new Float32Array(3 * count));
      yield { kind: 'batch', count, batch: { count, columns } };
    }
  } finally {
    await normals?.return(undefined);
  }
}
