// Recognises an input by its first bytes, whatever its name.

import { NotPointsError } from '../../core/errors.js';
import type { ByteStream } from '../../io/byte-stream.js';
import type { Packet, ReadContext, Reader } from './packet.js';
import { isText, unwrap } from './unwrap.js';

/** The first to match, after any comments, reads the input. Readers load on demand, because start-up time counts. */
const FORMATS: { start: RegExp; load(): Promise<Reader> }[] = [
  { start: /^ply\s/i, load: async () => (await import('./ply.js')).readPly },
  { start: /^LASF/, load: async () => (await import('./las/las.js')).readLas },
  { start: /^ASTM-E57/, load: async () => (await import('./e57/e57.js')).readE57 },
  { start: /^(VERSION\s+\d*\.\d|FIELDS\s.*\s+SIZE\s)/, load: async () => (await import('./pcd.js')).readPcd },
  { start: /^(ST)?C?N?C?4?n?OFF(\s|\d|#)/, load: async () => (await import('./off.js')).readOff },
  {
    start: /^(?=(v[nt]?|[ogs]|mtllib|usemtl)\s)([\s\S]*\n)?[ \t]*vn?[ \t]+[-+.\d\\]/,
    load: async () => (await import('./obj.js')).readObj,
  },
  {
    start: /^\d+[ \t\r]*\n\s*\d+[ \t\r]*\n\s*\S+[ \t]+\S+[ \t]+\S+[ \t\r]*(\n|$)/,
    load: async () => (await import('./ptx.js')).readPtx,
  },
  { start: /^(\{\s*["}]|\[\s*([-\d[\]{"]|null|NaN|$))/, load: async () => (await import('./json.js')).readJson },
];

const KNOWN = 'hermesh reads LAS, LAZ, E57, PLY, PCD, PTS, PTX, OBJ, OFF, text tables and JSON, gzipped or not.';

async function readerFor(input: ByteStream): Promise<Reader> {
  const head = await input.peek(1 << 14);
  if (head.length === 0) throw new NotPointsError(input.name, 'it is empty.');
  const text = head.toString('latin1').replace(/^(\s|(#|\/\/|```).*(?=[\r\n]))+/, '');
  const format = FORMATS.find(({ start }) => start.test(text));
  if (format) return format.load();
  if (isText(head)) return (await import('./table.js')).readTable;
  throw new NotPointsError(
    input.name,
    `not a point file: it starts with the bytes ${head.toString('hex', 0, 8)}. ${KNOWN}`,
  );
}

export async function* readPackets(raw: ByteStream, context: ReadContext): AsyncGenerator<Packet> {
  const input = await unwrap(raw);
  const read = await readerFor(input);
  yield* read(input, context);
}
