// Leica PTX: for each scan, ten lines of size and pose, then a line for every shot.

import { AXES, type Vector } from '../../core/bounds.js';
import { brokenFileError, inputError, quote } from '../../core/errors.js';
import { grouped } from '../../core/wording.js';
import type { ByteStream } from '../../io/byte-stream.js';
import { translationOf } from '../poses/matrix.js';
import type { Field } from './fields.js';
import { Lines } from './lines.js';
import { parseEitherMark } from './numbers.js';
import type { Packet, ReadContext } from './packet.js';
import type { ScanPose } from './pose.js';

const HEADER_WIDTHS = [1, 1, 3, 3, 3, 3, 4, 4, 4, 4];
const FIELDS: Field[] = ['x', 'y', 'z', 'intensity', 'red', 'green', 'blue', 'nx', 'ny', 'nz'];

/** Undefined after the last scan. */
async function readScanHeader(lines: Lines): Promise<{ total: number; pose: ScanPose } | undefined> {
  const rows: number[][] = [];
  for (const width of HEADER_WIDTHS) {
    const line = await lines.nextFilled();
    if (line === undefined && rows.length === 0) return undefined;
    if (line === undefined) throw brokenFileError(lines.input.name, "truncated: it ends inside a scan's header");
    const row = line.trim().split(/\s+/).map(parseEitherMark);
    if (row.length !== width || !row.every(width === 1 ? Number.isSafeInteger : Number.isFinite)) {
      throw inputError(
        lines.input.name,
        `line ${grouped(lines.number - 1)} is ${quote(line)}, where a PTX header has ${width === 1 ? 'a count' : `${width} numbers`}.`,
      );
    }
    rows.push(row as number[]);
  }
  // The last four rows are the matrix's columns.
  const matrix = AXES.flatMap((axis) => rows.slice(6).map((column) => column[axis]));
  const sensor = rows[2].some(Boolean) ? (rows[2] as Vector) : translationOf(matrix);
  return { total: rows[0][0] * rows[1][0], pose: { matrix, sensor, zeroIsMissing: true } };
}

export async function* readPtx(input: ByteStream, context: ReadContext): AsyncGenerator<Packet> {
  const lines = new Lines(input, context);
  for (let scan = await readScanHeader(lines); scan; scan = await readScanHeader(lines)) {
    const sample = (await input.peek(1 << 16)).toString('latin1').trimStart().split('\n').slice(0, scan.total);
    // Some writers leave the colour off a missing return, so the widest row decides, and all the rest may be short.
    const width = Math.max(3, ...sample.map((row) => row.trim().split(/\s+/).length));
    const cells = FIELDS.slice(0, width >= 10 ? 10 : width >= 7 ? 7 : Math.min(width, 4)).map((field) => ({ field }));
    const decimal = sample.some((row) => row.includes(',')) ? ',' : '.';
    const layout = { separator: ' ', decimal, cells, strict: true, shortIfZero: true } as const;
    for await (const packet of lines.packets(layout, scan.total, 'shots')) yield { ...packet, pose: scan.pose };
  }
}
