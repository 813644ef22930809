// Removes what may be wrapped round any format: gzip, zstd, UTF-16, a byte-order mark, old Mac line ends.

import { pipeline, Readable } from 'node:stream';
import { brokenFileError, inputError, NotPointsError } from '../../core/errors.js';
import { utf16Of } from '../../core/text.js';
import { ByteStream } from '../../io/byte-stream.js';
import { CR, LF } from './quoted.js';

const MOST_WRAPPINGS = 3;
/** One round of gzip expands 1,032 times at most, and files of points never come near that. */
const MOST_EXPANSION = 2000;
/** In bytes: tape blocks end in zeros. */
const MOST_PADDING = 10_240;

/** In bytes. zstd's own levels up to 19 need 8 MiB. */
const WIDEST_ZSTD_WINDOW = 32 << 20;
/** The decoder unpacks all that it is given at once, and four bytes can stand for 128 KiB. */
const ZSTD_STEP = 1024;
/** Of the bytes at the start. Compressed and binary data have over a tenth. */
const MOST_CONTROL_SHARE = 0.07;

/** By their first bytes: what they are, and the command that unpacks them. */
const ARCHIVES: [start: RegExp, name: string, command: string][] = [
  [/^504b0304/, 'a zip archive', 'unzip'],
  [/^.{514}7573746172/, 'a tar archive', 'tar -xf'],
  [/^425a683.314159/, 'compressed with bzip2', 'bunzip2'],
  [/^fd377a585a00/, 'compressed with xz', 'unxz'],
  [/^377abcaf271c/, 'a 7-Zip archive', '7z x'],
  [/^526172211a07/, 'a RAR archive', 'unrar x'],
  [/^04224d18/, 'compressed with LZ4', 'unlz4'],
];

async function* gunzipped(input: ByteStream): AsyncGenerator<Uint8Array> {
  const { createGunzip } = await import('node:zlib');
  const gunzip = createGunzip({ chunkSize: 1 << 16 });
  const start = input.position;
  // A failure in the pipeline destroys the last stream, and so reaches its reader.
  yield* pipeline(Readable.from(input.chunks(), { highWaterMark: 1 }), gunzip, () => {});
  // zlib stops in silence at a zero byte after its data.
  if (input.position - start - gunzip.bytesWritten > MOST_PADDING || (await input.peek(1)).length > 0)
    throw inputError(input.name, 'other data follows its gzip data. Give them as separate inputs.');
}

/** Of the first frame. One that is a single segment has its content's size in place of a window's. */
function zstdWindow(head: Buffer): number {
  if (head[0] !== 0x28 || head.length < 18) return 0;
  if (!(head[4] & 32)) return 2 ** (10 + (head[5] >> 3));
  return head.readUIntLE(5 + [0, 1, 2, 4][head[4] & 3], [1, 2, 4, 6][head[4] >> 6]);
}

async function* unzstd(input: ByteStream): AsyncGenerator<Uint8Array> {
  if (zstdWindow(await input.peek(18)) > WIDEST_ZSTD_WINDOW)
    throw inputError(input.name, 'its zstd window is over the limit of 32 MiB. Pipe it through zstd -dc --long=31.');
  const unpacked: Uint8Array[] = [];
  const decoder = new (await import('fzstd')).Decompress((chunk) => unpacked.push(chunk));
  for (let isLast = false; !isLast; yield* unpacked.splice(0)) {
    const bytes = await input.take(ZSTD_STEP);
    isLast = (await input.peek(1)).length === 0;
    try {
      decoder.push(bytes, isLast);
    } catch (error) {
      throw brokenFileError(
        input.name,
        `truncated or damaged: its zstd data cannot be unpacked (${(error as Error).message})`,
      );
    }
  }
}

const UNPACKERS: [start: RegExp, unpack: (input: ByteStream) => AsyncGenerator<Uint8Array>][] = [
  [/^1f8b/, gunzipped],
  [/^(28b52ffd|5.2a4d18)/, unzstd],
];

async function* limited(chunks: AsyncIterable<Uint8Array>, raw: ByteStream): AsyncGenerator<Uint8Array> {
  let size = 0;
  for await (const chunk of chunks) {
    size += chunk.length;
    if (size > MOST_EXPANSION * raw.position + (1 << 24))
      throw inputError(raw.name, 'it unpacks to over the limit of 2,000 times its size. Unpack it first.');
    yield chunk;
  }
}

async function unpacked(raw: ByteStream): Promise<ByteStream> {
  for (let [input, wrappings] = [raw, 0]; ; wrappings++) {
    const start = (await input.peek(262)).toString('hex');
    const [, kind, command] = ARCHIVES.find(([pattern]) => pattern.test(start)) ?? [];
    if (kind) throw new NotPointsError(raw.name, `it is ${kind}. Unpack it first, as with ${command}.`, true);
    const [, unpack] = UNPACKERS.find(([pattern]) => pattern.test(start)) ?? [];
    if (!unpack) return input;
    if (wrappings === MOST_WRAPPINGS)
      throw inputError(raw.name, `gzipped more than ${wrappings} times over. Unpack it first.`);
    input = ByteStream.ofChunks(raw.name, limited(unpack(input), raw));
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

export function isText(head: Buffer): boolean {
  const controls = head.reduce((sum, byte) => sum + Number(byte < 32 && (byte < 9 || byte > CR) && byte !== 26), 0);
  return controls <= MOST_CONTROL_SHARE * head.length;
}

export async function unwrap(raw: ByteStream): Promise<ByteStream> {
  let input = await unpacked(raw);
  const encoding = utf16Of(await input.peek(12));
  if (encoding) input = ByteStream.ofChunks(raw.name, transcoded(input, encoding));
  if ((await input.peek(3)).toString('hex') === 'efbbbf') await input.skip(3);
  const head = await input.peek(4096);
  const endsLinesInCr =
    head.subarray(0, -1).includes(CR) &&
    !head.includes(LF) &&
    !head.includes(0) &&
    !/binary/i.test(head.toString('latin1'));
  return endsLinesInCr ? ByteStream.ofChunks(raw.name, withLineFeeds(input)) : input;
}
