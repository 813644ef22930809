// Recognises an input by its first bytes, whatever its name.

import { NotPointsError } from '../core/errors.js';
import type { ByteStream } from './byte-stream.js';
import type { Packet, ReadContext, Reader } from './packet.js';
import { isText, unwrap } from './unwrap.js';

/** The first match reads the input. Readers load on demand, because start-up time counts. */
const FORMATS: { start: RegExp; load(): Promise<Reader> }[] = [
  { start: /^\s*ply\s/i, load: async () => (await import('./ply.js')).readPly },
  { start: /^\s*(\{\s*["}]|\[\s*([-\d[\]{"]|null|NaN|$))/, load: async () => (await import('./json.js')).readJson },
];

const KNOWN = 'hermesh reads PLY, XYZ or CSV text, JSON and NDJSON, gzipped or not.';

async function readerFor(input: ByteStream): Promise<Reader> {
  const head = await input.peek(4096);
  if (head.length === 0) throw new NotPointsError(input.name, 'it is empty.');
  const text = head.toString('latin1');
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
