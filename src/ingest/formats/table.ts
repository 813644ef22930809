// Text with a point on each line: XYZ, CSV and the like. The first lines decide how all are read.

import { inputError, NotPointsError, quote } from '../../core/errors.js';
import { grouped } from '../../core/wording.js';
import type { ByteStream } from '../../io/byte-stream.js';
import { describeGuess, guessFields } from './column-guess.js';
import { findDecimal, findSeparator, isComment, isNumeric, SEPARATORS, splitCells } from './dialect.js';
import { type Field, fieldsOf, missingAxes } from './fields.js';
import { Lines } from './lines.js';
import { parseNumber, unquoted } from './numbers.js';
import type { Packet, ReadContext } from './packet.js';
import { rowEnd } from './quoted.js';
import { cutShort } from './record-packets.js';
import type { RowLayout, Separator } from './rows.js';

const SAMPLE_BYTES = 1 << 16;
const SAMPLE_ROWS = 200;

type Fields = (Field | undefined)[];

/** COLMAP's points3D.txt: a number, the position, the colour, and then an error and a track of any length. */
const COLMAP_LAYOUT: RowLayout = {
  separator: ' ',
  decimal: '.',
  cells: ([undefined, 'x', 'y', 'z', 'red', 'green', 'blue'] as Fields).map((field) => ({ field })),
  strict: false,
  isRagged: true,
  headings: [],
};

/** The separator is not known yet, so a row runs as far as it does under any. */
function rowsIn(text: Buffer): string[] {
  const rows: string[] = [];
  const separators = text.includes('"') ? SEPARATORS : SEPARATORS.slice(0, 1);
  for (let start = 0; start <= text.length; ) {
    const ends = separators.map((separator) => rowEnd(text, start, separator));
    const end = ends.includes(-1) ? text.length : Math.max(...ends);
    rows.push(text.toString('utf8', start, end));
    start = end + 1;
  }
  return rows;
}

async function sampleLines(input: ByteStream): Promise<string[]> {
  const head = await input.peek(SAMPLE_BYTES);
  const lines = rowsIn(head);
  if (head.length === SAMPLE_BYTES && lines.length > 1) lines.pop();
  let rows = 0;
  const end = lines.findIndex((line) => /^\W*\d/.test(line) && !isComment(line) && ++rows > SAMPLE_ROWS);
  return lines.slice(0, end < 0 ? undefined : end).map((line) => line.replace(/\r+$/, ''));
}

function isDataRow(cells: string[]): boolean {
  const numbers = cells.filter(isNumeric).length;
  return numbers >= 3 && numbers >= cells.filter((cell) => unquoted(cell) !== '').length / 4;
}

/** The index of the first line of data. A title may hold numbers too, but has another shape than the rows. */
function findFirstRow(lines: string[], separator: Separator): number {
  const shapes = lines.map((line) => {
    const cells = isComment(line) ? [] : splitCells(line, separator);
    return isDataRow(cells) ? cells.map((cell) => (isNumeric(cell) || unquoted(cell) === '' ? '0' : 'a')).join('') : '';
  });
  const rows = shapes.filter(Boolean);
  const usual = rows[rows.length >> 1];
  // A line of numbers alone is never a title, even if it is damaged.
  const isBare = (line: string): boolean =>
    !isComment(line) && /^[-+.,;|\d\se]+$/i.test(line) && splitCells(line, separator).filter(isNumeric).length >= 2;
  const first = shapes.findIndex(
    (shape) => shape !== '' && (shape === usual || shape.startsWith('000') || shape.length === usual.length),
  );
  const bare = lines.findIndex(isBare);
  return bare >= 0 && bare < first ? bare : first;
}

/** The ways to cut a line into names. Headers do not always use the rows' separator. */
function headerReadings(line: string, separator: Separator): string[][] {
  const names = line.replace(/^\s*(#+|\/\/|%)\s*/, '').replace(/^(columns|fields)\s*[:=]?\s*/i, '');
  return [separator, ...SEPARATORS].map((each) =>
    splitCells(each === ' ' ? names.replace(/\s+[([][^)\]]*[)\]]/g, '') : names, each).map(unquoted),
  );
}

function namedFields(name: string, above: string[], separator: Separator, width: number): Fields | undefined {
  for (const line of above.toReversed()) {
    const readings = headerReadings(line, separator).filter((names) => !names.some(isNumeric));
    const whole = readings.filter((names) => missingAxes(fieldsOf(names)).length === 0);
    const fitting = whole.find(
      (names) => names.length === width || (names.length > 0 && withoutEmptyTail(names).length === width),
    );
    if (fitting) return fieldsOf(fitting).slice(0, width);
    // R leaves its column of row names out of the header.
    if (whole[0]?.length === width - 1 && line.startsWith('"')) return [undefined, ...fieldsOf(whole[0])];
    if (isComment(line)) continue;
    if (whole.length > 0) {
      throw inputError(
        name,
        `the header ${quote(line)} names ${whole[0].length} columns, but the rows have ${width}. If numbers have decimal commas, separate them with semicolons.`,
      );
    }
    const names = readings.find((reading) => reading.length === width && reading.every(Boolean));
    if (
      names &&
      (separator !== ' ' || fieldsOf(names).some(Boolean)) &&
      !names.some((each) => /^[([]|^(m|ft|mm|-+|=+)$/.test(each))
    ) {
      throw new NotPointsError(
        name,
        `the header ${quote(line)} has no ${missingAxes(fieldsOf(names)).join(', ')} column. Name the columns with --columns, as in x,y,z.`,
      );
    }
  }
  return undefined;
}

function withoutEmptyTail(cells: string[]): string[] {
  return cells.slice(0, cells.findLastIndex((cell) => unquoted(cell) !== '') + 1);
}

function findLayout(name: string, lines: string[], context: ReadContext): { layout: RowLayout; firstRow: number } {
  const isColmap =
    /\bpoints3D\.txt$/.test(name) || lines.some((line) => /^#\s*POINT3D_ID, X, Y, Z, R, G, B/.test(line));
  if (isColmap && !context.columns) return { layout: COLMAP_LAYOUT, firstRow: 0 };
  const content = lines.filter((line) => line.trim() !== '' && !isComment(line));
  const separator = findSeparator(content);
  const firstRow = separator ? findFirstRow(lines, separator) : -1;
  if (!separator || firstRow < 0) {
    const start =
      content.length > 0 ? `It starts ${quote(content[0].trim())}` : 'It holds only blank lines and comments';
    throw new NotPointsError(name, `not a point file: no line has numbers for x, y and z. ${start}.`);
  }
  const rows = lines
    .slice(firstRow)
    .filter((line) => !isComment(line))
    .map((line) => splitCells(line, separator))
    .filter(isDataRow);
  const widths = rows.map((row) => row.length).sort((a, b) => a - b);
  const width = widths[widths.length >> 1];
  const filledWidth = Math.min(width, Math.max(...rows.map((row) => withoutEmptyTail(row).length)));
  const above = lines.slice(0, firstRow).filter((line) => line.trim() !== '');
  const hasAllNames = above.some((line) => withoutEmptyTail(splitCells(line, separator)).length === width);
  if (context.columns && context.columns.length > width) {
    throw inputError(name, `--columns names ${context.columns.length} columns, but its rows have ${width}.`);
  }
  const given = context.columns && Array.from({ length: width }, (_, column) => context.columns?.[column]);
  const named = given ?? namedFields(name, above, separator, hasAllNames ? width : filledWidth);

  if (!named && rows.some((row) => row.some((cell) => /\.(ply|la[sz]|e57|pcd|xyz|pt[sx]|csv)"?$/i.test(cell)))) {
    throw new NotPointsError(name, 'not a point file: it is a list of files.');
  }
  const { decimal, doubtful } = findDecimal(rows.flatMap((row) => row.filter((_, column) => !named || named[column])));
  if (doubtful)
    context.notice(
      `read the comma in ${quote(doubtful)} as a decimal mark. If it marks thousands, save the file without.`,
    );
  const values = rows.map((row) => row.map((cell) => parseNumber(cell, decimal)));
  const fields = named ?? guessFields(values, filledWidth);
  if (!named && filledWidth > 3) context.notice(describeGuess(fields));
  const last = splitCells(above.at(-1) ?? '', separator);
  if (!isComment(above.at(-1) ?? '#') && last.length === width && last.filter(isNumeric).length >= 2)
    context.notice(`read ${quote(above.at(-1) as string)} as a title. If it is a point, mend it.`);
  const headings = above.map((line) => line.trim());
  return {
    layout: { separator, decimal, cells: fields.map((field) => ({ field })), strict: false, headings },
    firstRow: lines.slice(0, firstRow).reduce((sum, row) => sum + row.split('\n').length, 0),
  };
}

function countIn(line: string | undefined): number | undefined {
  return /^\s*\d{1,15}\s*$/.test(line ?? '') ? Number(line) : undefined;
}

/** As in PTS, where each scan starts with its count. */
async function* readCounted(
  lines: Lines,
  layout: RowLayout,
  firstCount: number,
  context: ReadContext,
): AsyncGenerator<Packet> {
  const { input } = lines;
  for (let count: number | undefined = firstCount; count !== undefined; ) {
    const found = yield* lines.packets(layout, count);
    if (found < count) throw cutShort(input.name, found, count);
    const next = (await input.peek(4096)).toString('latin1').trimStart().split('\n')[0];
    if (next === '') return;
    count = countIn(next);
    if (count !== undefined) await lines.nextFilled();
  }
  // The count is believed over rows beyond it. Another file may follow, though, which the caller sees to.
  if (!/^\s*[-+.\d]/.test((await input.peek(4096)).toString('latin1'))) return;
  context.notice(
    `its count of points ends before line ${grouped(lines.number)}, and the rest was not read. Remove the count to read it all.`,
  );
  await input.skip(Infinity);
}

export async function* readTable(input: ByteStream, context: ReadContext): AsyncGenerator<Packet> {
  const { known } = context;
  const { layout, firstRow } = known?.layout
    ? { layout: known.layout, firstRow: 0 }
    : findLayout(input.name, await sampleLines(input), context);
  if (known) known.layout = layout;
  if (
    layout.headings.some(
      (line) => /\blon(g|gitude)?\b/i.test(line) && /\blat(itude)?\b/i.test(line) && !/\b(x|easting)\b/i.test(line),
    )
  ) {
    await context.describe({ crs: (await import('../../crs/crs.js')).fromEpsg(4326) });
  }
  const lines = new Lines(input, context, '#');
  while (lines.number <= firstRow) await lines.next();
  const count = known ? undefined : countIn(layout.headings.at(-1));
  yield* count ? readCounted(lines, layout, count, context) : lines.packets(layout);
}
