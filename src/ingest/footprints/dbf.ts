// A Shapefile's table of attributes, in dBASE format. The packages for it read all rows in turn and round long whole numbers.

import { brokenFileError, explain } from '../../core/errors.js';
import { counted } from '../../core/wording.js';
import { ByteStream } from '../../io/byte-stream.js';
import { type Decode, decoderOf } from './code-page.js';
import { type Attributes, type Notice, numberOrText } from './feature.js';

export interface Table {
  rows: number;
  /** Rows count from 1. Undefined if it is marked as deleted. */
  rowAt: (number: number) => Promise<Attributes | undefined>;
  close: () => void;
}

interface Column {
  name: string;
  type: string;
  start: number;
  end: number;
}

/** Of the file's own header, and of each column's. */
const HEADER_BYTES = 32;
const [END_OF_COLUMNS, DELETED] = [0x0d, 0x2a];
/** Text, numbers, floats, dates and truth values. The other types are binary, or point into a memo file. */
const TEXT_TYPES = 'CNFDL';

function beforeZero(bytes: Buffer): Buffer {
  return bytes.includes(0) ? bytes.subarray(0, bytes.indexOf(0)) : bytes;
}

/** An empty value is written as spaces, stars, zeros or a question mark, by its type. */
function parseValue(type: string, text: string): unknown {
  if (text === '') return null;
  if (type === 'C') return text;
  if (type === 'L') return /^[TYFN]/i.test(text) ? /^[TY]/i.test(text) : null;
  if (type === 'D') return /^0+$/.test(text) ? null : text.replace(/^(\d{4})(\d\d)(\d\d)$/, '$1-$2-$3');
  const number = text.replace(',', '.');
  return Number.isNaN(Number(number)) ? null : numberOrText(number);
}

function columnsOf(header: Buffer, decode: Decode): Column[] {
  const columns: Column[] = [];
  for (let at = HEADER_BYTES; at + HEADER_BYTES <= header.length && header[at] !== END_OF_COLUMNS; at += HEADER_BYTES) {
    const start = columns.at(-1)?.end ?? 1;
    const name = decode(beforeZero(header.subarray(at, at + 11))).trim();
    columns.push({ name, type: String.fromCharCode(header[at + 11]), start, end: start + header[at + 16] });
  }
  return columns;
}

export async function openTable(path: string, cpg: string | undefined, notice: Notice): Promise<Table> {
  let input: ByteStream | undefined;
  try {
    input = ByteStream.ofFile(path, path);
    return await tableIn(input, cpg, notice);
  } catch (error) {
    input?.close();
    throw explain(error, 'input', path);
  }
}

async function tableIn(input: ByteStream, cpg: string | undefined, notice: Notice): Promise<Table> {
  const head = await input.take(HEADER_BYTES);
  if (head.length < HEADER_BYTES) throw brokenFileError(input.name, 'truncated: it ends within its header');
  const [rows, headerBytes, rowBytes] = [head.readUInt32LE(4), head.readUInt16LE(8), head.readUInt16LE(10)];
  if (headerBytes + rows * rowBytes > (input.file?.length ?? 0))
    throw brokenFileError(input.name, `truncated or not a dBASE table: it is too short for ${counted(rows, 'row')}`);
  const decode = decoderOf(cpg, head[29], notice);
  const columns = columnsOf(await input.takeAt(0, headerBytes), decode);
  if (headerBytes < HEADER_BYTES || (columns.at(-1)?.end ?? 1) > rowBytes)
    throw brokenFileError(input.name, 'damaged or not a dBASE table: its columns do not fit its rows');
  const readable = columns.filter(({ type }) => TEXT_TYPES.includes(type));

  async function rowAt(number: number): Promise<Attributes | undefined> {
    const row = await input.takeAt(headerBytes + (number - 1) * rowBytes, rowBytes);
    if (row[0] === DELETED) return undefined;
    return Object.fromEntries(
      readable.map(({ name, type, start, end }) => [
        name,
        parseValue(type, decode(beforeZero(row.subarray(start, end))).trim()),
      ]),
    );
  }

  return { rows, rowAt, close: () => input.close() };
}
