// Points that follow those which a PLY or PCD header counts. A writer that is stopped leaves its count too low.

import { dataViewOf } from '../../core/bytes.js';
import { counted } from '../../core/wording.js';
import type { ByteStream } from '../../io/byte-stream.js';
import { FIELDS } from './fields.js';
import type { Lines } from './lines.js';
import { PACKET_BYTES, PACKET_POINTS, type Packet, type ReadContext } from './packet.js';
import { type RecordLayout, readScalar } from './records.js';
import type { RowLayout } from './rows.js';

/** Integers and text that are misread as floats nearly always fall outside this range. */
const [LEAST_COORDINATE, MOST_COORDINATE] = [1e-20, 1e9];
/** Other bytes may pass for a point or two by chance. */
const FEWEST_RECORDS = 4;
const FIRST_LOOK_BYTES = 1 << 12;

/** How many of the leading records have a position that a scan could have. Zeros alone are padding. */
function likelyRecords(bytes: Buffer, { size, littleEndian, fields }: RecordLayout): number {
  const axes = fields.filter(({ field }) => FIELDS[field].column === 'position');
  if (!axes.every(({ type }) => type.startsWith('float'))) return 0;
  const view = dataViewOf(bytes);
  let count = 0;
  for (let record = 0; record < Math.min(PACKET_POINTS, Math.floor(bytes.length / size)); record++) {
    const sizes = axes.map(({ type, offset }) =>
      Math.abs(readScalar(view, record * size + offset, type, littleEndian)),
    );
    if (sizes.some((each) => each > MOST_COORDINATE || (each > 0 && each < LEAST_COORDINATE))) break;
    if (sizes.some((each) => each !== 0)) count = record + 1;
  }
  return count;
}

function noteSurplus(found: number, context: ReadContext): void {
  if (found > 0) context.notice(`it holds ${counted(found, 'point')} more than its header counts, and all are read.`);
}

export async function* uncountedRecords(
  input: ByteStream,
  layout: RecordLayout,
  context: ReadContext,
): AsyncGenerator<Packet> {
  const start = await input.peek(FEWEST_RECORDS * layout.size);
  const isPaddingOrText =
    likelyRecords(start.subarray(0, layout.size), layout) === 0 || /^[\s -~]*$/.test(start.toString('latin1'));
  if (isPaddingOrText || likelyRecords(start, layout) < FEWEST_RECORDS) return;
  let found = 0;
  for (;;) {
    const count = likelyRecords(await input.peek(PACKET_BYTES), layout);
    if (count === 0) return noteSurplus(found, context);
    yield { kind: 'records', count, bytes: await input.slice(count * layout.size), layout };
    found += count;
  }
}

/** Rows count as points for as long as they are numbers, one for each cell. A last one without a line end may be cut short. */
export async function* uncountedRows(lines: Lines, layout: RowLayout, context: ReadContext): AsyncGenerator<Packet> {
  const isRow = (line: string): boolean =>
    /^([-+.,\d\se]|nan)+$/i.test(line) &&
    line.trim().split(layout.separator === ',' ? ',' : /\s+/).length === layout.cells.length;
  let found = 0;
  for (let length = FIRST_LOOK_BYTES; ; length = PACKET_BYTES) {
    const ahead = await lines.input.peek(length);
    const whole = ahead.toString('latin1', 0, ahead.lastIndexOf('\n') + 1);
    const filled = whole.split('\n').filter((line) => line.trim() !== '');
    const other = filled.findIndex((line) => !isRow(line));
    const count = other < 0 ? filled.length : other;
    if (count === 0) return noteSurplus(found, context);
    yield* lines.packets(layout, count);
    found += count;
  }
}
