// Text with a point on each line: XYZ, CSV and the like. The first lines decide how all are read.

import { inputError, NotPointsError, quote } from '../../core/errors.js';
import { grouped } from '../../core/wording.js';
import type { ByteStream } from '../../io/byte-stream.js';
import { describeGuess, guessFields } from './column-guess.js';
import { isComment, isPlainComment, splitCells } from './dialect.js';
import { type Field, fieldsOf, isInDegrees, missingAxes } from './fields.js';
import { Lines } from './lines.js';
import { parseNumber } from './numbers.js';
import type { Packet, ReadContext } from './packet.js';
import type { RowLayout } from './rows.js';
import type { TableHead, TextLine, Vocabulary } from './table-head.js';
import { findDialect, findHead, firstLines, linesOf, numbersIn, SAMPLE_BYTES, sampleOf } from './table-head.js';

type Fields = (Field | undefined)[];

const POINT_COLUMNS: Vocabulary = {
  suffices: (names) => missingAxes(fieldsOf(names)).length === 0,
  knowsAny: (names) => fieldsOf(names).some(Boolean),
};

/** With --columns, a header is no more than a title. */
const NO_COLUMNS: Vocabulary = { suffices: () => false, knowsAny: () => false };

/** COLMAP's points3D.txt: a number, the position, the colour, and then an error and a track of any length. */
const COLMAP_LAYOUT: RowLayout = {
  separator: ' ',
  decimal: '.',
  cells: ([undefined, 'x', 'y', 'z', 'red', 'green', 'blue'] as Fields).map((field) => ({ field })),
  strict: false,
  isRagged: true,
};

/** The text has no rows yet. In a stream they may still come. */
export class NoRowsError extends NotPointsError {
  constructor(name: string, sample: TextLine[]) {
    const first = sample.find(({ text }) => !isComment(text));
    const start = first
      ? `Line ${grouped(first.line)} is ${quote(first.text.trim())}`
      : 'It holds only blank lines and comments';
    super(name, `not a point file: no line has numbers for x, y and z. ${start}.`);
  }
}

function namedFields(name: string, { header, width }: TableHead, given: Fields | undefined): Fields | undefined {
  if (given && given.length > width)
    throw inputError(name, `--columns names ${given.length} columns, but its rows have ${width}.`);
  if (given) return Array.from({ length: width }, (_, column) => given[column]);
  if (!header) return undefined;
  const fields = fieldsOf(header.names);
  if (missingAxes(fields).length === 0) return fields;
  throw new NotPointsError(
    name,
    `the header in line ${grouped(header.line)}, ${quote(header.text)}, has no ${missingAxes(fields).join(', ')} column. Name the columns with --columns, as in x,y,z.`,
  );
}

async function describeDegrees({ header, above }: TableHead, context: ReadContext): Promise<void> {
  const namesDegrees = (names: string[]): boolean => {
    const fields = fieldsOf(names);
    return (['x', 'y'] as const).every((axis) => isInDegrees(names[fields.indexOf(axis)] ?? ''));
  };
  if (header ? namesDegrees(header.names) : above.some(({ text }) => namesDegrees(text.split(/\W+/))))
    await context.describe({ crs: (await import('../../crs/crs.js')).fromEpsg(4326) });
}

async function findLayout(input: ByteStream, context: ReadContext): Promise<{ layout: RowLayout; firstLine: number }> {
  const { name } = input;
  const start = await firstLines(input);
  const sample = sampleOf(start);
  const isColmap =
    /\bpoints3D\.txt$/.test(name) || sample.some(({ text }) => /^#\s*POINT3D_ID, X, Y, Z, R, G, B/.test(text));
  if (isColmap && !context.columns) return { layout: COLMAP_LAYOUT, firstLine: 1 };
  const head = findHead(name, sample, context.columns ? NO_COLUMNS : POINT_COLUMNS);
  if (!head) throw new NoRowsError(name, sample);
  const { rows, above, width, filledWidth, firstLine } = head;
  const named = namedFields(name, head, context.columns);
  if (!named && rows.some(({ cells }) => cells.some((cell) => /\.(ply|la[sz]|e57|pcd|xyz|pt[sx]|csv)"?$/i.test(cell))))
    throw new NotPointsError(name, 'not a point file: it is a list of files.');

  const isUsed = (column: number): boolean => !named || named[column] !== undefined;
  const dialect = findDialect(name, head, isUsed, () => linesOf(start));
  const values = rows.map(({ cells }) => cells.map((cell) => parseNumber(cell, dialect.decimal)));
  const fields = named ?? guessFields(values, filledWidth);
  if (!named && filledWidth > 3) context.notice(describeGuess(fields));
  const title = above.at(-1)?.text ?? '';
  const cells = splitCells(title, head.separator);
  if (!isComment(title) && numbersIn(cells) >= (cells.length === width ? 2 : filledWidth))
    context.notice(`read ${quote(title)} as a title. If it is a point, mend it.`);
  await describeDegrees(head, context);
  const headings = above.map(({ text }) => text.trim());
  return {
    layout: { ...dialect, cells: fields.map((field) => ({ field })), strict: false, width, headings },
    firstLine,
  };
}

function countIn(line: string | undefined): number | undefined {
  return /^\s*\d{1,15}\s*$/.test(line ?? '') ? Number(line) : undefined;
}

/** The next line that is neither blank nor a comment, which stays unread. */
async function lineAhead(input: ByteStream): Promise<string> {
  const lines = (await input.peek(SAMPLE_BYTES)).toString('latin1').split('\n');
  return lines.find((line) => line.trim() !== '' && !isPlainComment(line)) ?? '';
}

/** As in PTS, where each scan starts with its count. */
async function* readCounted(lines: Lines, layout: RowLayout, firstCount: number): AsyncGenerator<Packet> {
  const { input } = lines;
  for (let count: number | undefined = firstCount; count !== undefined; ) {
    yield* lines.packets(layout, count);
    count = countIn(await lineAhead(input));
    for (let isRead = count === undefined; !isRead; ) isRead = countIn(await lines.next()) !== undefined;
  }
  // Rows beyond the count are points too. Another kind of file may follow, though, which the caller sees to.
  const next = await lineAhead(input);
  const isJsonOrObj = /^\s*([[{]|v\s)/.test(next);
  if (/^\s*[-+.\d#]/.test(next) || (!isJsonOrObj && numbersIn(splitCells(next, layout.separator)) >= 3))
    yield* lines.packets({ ...layout, hasCounts: true });
}

export async function* readTable(input: ByteStream, context: ReadContext): AsyncGenerator<Packet> {
  const { known } = context;
  const { layout, firstLine } = known?.layout
    ? { layout: known.layout, firstLine: 1 }
    : await findLayout(input, context);
  if (known) known.layout = layout;
  const lines = new Lines(input, context, '#');
  while (lines.number < firstLine) await lines.next();
  const count = known ? undefined : countIn(layout.headings?.at(-1));
  yield* count === undefined ? lines.packets(layout) : readCounted(lines, layout, count);
}
