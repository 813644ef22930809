// Removes what may be wrapped round any format: gzip, UTF-16, a byte-order mark, old Mac line ends.

import { pipeline, Readable } from 'node:stream';
import { inputError } from '../../core/errors.js';
import { ByteStream } from '../../io/byte-stream.js';

const MOST_GZIP_LAYERS = 3;
/** One layer cannot pass 1,032. */
const MOST_EXPANSION = 2000;
const LF = 10;
const CR = 13;

async function* gunzipped(input: ByteStream, raw: ByteStream): AsyncGenerator<Uint8Array> {
  const { createGunzip } = await import('node:zlib');
  // A failure in the pipeline destroys the last stream, and so reaches its reader.
  const chunks: AsyncIterable<Buffer> = pipeline(
    Readable.from(input.chunks(), { highWaterMark: 1 }),
    createGunzip({ chunkSize: 1 << 16 }),
    () => {},
  );
  let size = 0;
  for await (const chunk of chunks) {
    size += chunk.length;
    if (size > MOST_EXPANSION * raw.position + (1 << 24))
      throw inputError(raw.name, 'it unpacks to over the limit of 2,000 times its size. Unpack it first.');
    yield chunk;
  }
}

async function* transcoded(input: ByteStream, encoding: string): AsyncGenerator<string> {
  const decoder = new TextDecoder(encoding);
  for await (const chunk of input.chunks()) yield decoder.decode(chunk, { stream: true });
  yield decoder.decode();
}

async function* withLineFeeds(input: ByteStream): AsyncGenerator<Uint8Array> {
  for await (const chunk of input.chunks()) yield chunk.map((byte) => (byte === CR ? LF : byte));
}

function utf16Of(head: Buffer): string | undefined {
  if (head[0] === 0xff && head[1] === 0xfe) return 'utf-16le';
  if (head[0] === 0xfe && head[1] === 0xff) return 'utf-16be';
  const start = head.toString('latin1', 0, 12);
  if (/^([\t-~]\0){6}$/.test(start)) return 'utf-16le';
  return /^(\0[\t-~]){6}$/.test(start) ? 'utf-16be' : undefined;
}

export function isText(head: Buffer): boolean {
  return head.every((byte) => byte >= 32 || (byte >= 9 && byte <= CR) || byte === 26);
}

export async function unwrap(raw: ByteStream): Promise<ByteStream> {
  let input = raw;
  for (let layers = 0; (await input.peek(2)).toString('hex') === '1f8b'; layers++) {
    if (layers === MOST_GZIP_LAYERS)
      throw inputError(raw.name, `gzipped more than ${layers} times over. Unpack it first.`);
    input = ByteStream.ofChunks(raw.name, gunzipped(input, raw));
  }
  const encoding = utf16Of(await input.peek(12));
  if (encoding) input = ByteStream.ofChunks(raw.name, transcoded(input, encoding));
  if ((await input.peek(3)).toString('hex') === 'efbbbf') await input.skip(3);
  const head = await input.peek(4096);
  const endsLinesInCr = head.subarray(0, -1).includes(CR) && !head.includes(LF) && isText(head);
  return endsLinesInCr ? ByteStream.ofChunks(raw.name, withLineFeeds(input)) : input;
}
