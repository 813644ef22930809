// GeoJSON: a collection, a feature or a geometry, or a sequence of them. It has no index, so all of it is parsed.

import { getManyValues, isMany, none } from 'stream-chain/defs.js';
import { jsonParser, type Token } from 'stream-json/core/parser.js';
import { brokenFileError, HermeshError, inputError, printable, quote } from '../../core/errors.js';
import { utf16Of } from '../../core/text.js';
import { grouped } from '../../core/wording.js';
import { parseCrs } from '../../crs/crs.js';
import { ByteStream } from '../../io/byte-stream.js';
import type { GeoJson } from '../clip.js';
import { type Attributes, type Feature, type FeatureFile, type Notice, polygonsOfGeometry } from './feature.js';
import { type Item, ItemAssembler, MOST_LETTERS } from './geojson-items.js';

/** A MultiPolygon's numbers lie eight deep in a collection. */
const DEEPEST_NESTING = 64;
/** Text is parsed in pieces this long, so that few tokens and features wait. */
const PIECE_BYTES = 1 << 16;
/** It starts each text of a GeoJSON sequence (RFC 8142). */
const RECORD_SEPARATOR = '\x1e';
const CRS_KEY = '"crs"';

async function* textOf(path: string): AsyncGenerator<string> {
  const input = ByteStream.ofFile(path, path);
  try {
    const decoder = new TextDecoder(utf16Of(await input.peek(PIECE_BYTES)));
    for (let bytes = await input.peek(PIECE_BYTES); bytes.length > 0; bytes = await input.peek(PIECE_BYTES)) {
      yield decoder.decode(bytes, { stream: true });
      await input.skip(bytes.length);
    }
  } finally {
    input.close();
  }
}

async function* itemsOf(path: string, onForeignText?: () => void): AsyncGenerator<Item> {
  const assembler = new ItemAssembler(path);
  const parse = jsonParser({
    jsonStreaming: true,
    streamValues: false,
    maxDepth: DEEPEST_NESTING,
    maxPackedLength: MOST_LETTERS,
  });
  let line = 1;

  function feed(text: string | typeof none): void {
    try {
      const tokens = parse(text as string);
      if (isMany(tokens)) for (const token of getManyValues(tokens) as Token[]) assembler.take(token);
    } catch (error) {
      if (error instanceof HermeshError) throw error;
      if (text === none)
        throw brokenFileError(path, `truncated or damaged: the JSON breaks off at line ${grouped(line)}`);
      const problem =
        error instanceof RangeError
          ? `nests over ${DEEPEST_NESTING} deep or has a value over 16 MiB`
          : `is not valid (${printable((error as Error).message)})`;
      throw inputError(path, `in line ${grouped(line)} the JSON ${problem}.`);
    }
  }

  for await (const text of textOf(path)) {
    if (text.includes('\ufffd')) onForeignText?.();
    // The parser does not say where a fault is, so it gets a line at a time. Joined files leave byte-order marks.
    for (const piece of text.replaceAll(RECORD_SEPARATOR, ' ').split(/(?<=\n)/)) {
      feed(piece.replace(/^\ufeff/, ''));
      if (piece.endsWith('\n')) line++;
    }
    yield* assembler.items.splice(0);
  }
  feed(none);
  yield* assembler.items;
}

async function mentionsCrs(path: string): Promise<boolean> {
  let tail = '';
  for await (const text of textOf(path)) {
    if ((tail + text).includes(CRS_KEY)) return true;
    tail = text.slice(-CRS_KEY.length);
  }
  return false;
}

/** Empty for a member that names none. The drafts of GeoJSON gave a code in place of a name. */
function nameOfCrs(member: unknown): string {
  const { name, code } = (member as { properties?: Attributes } | null)?.properties ?? {};
  const stated = typeof member === 'string' ? member : (name ?? code);
  return typeof stated === 'string' || typeof stated === 'number' ? String(stated) : '';
}

/** The member may follow the features. A search for its key is many times faster than parsing up to it. */
async function statedCrsOf(path: string): Promise<string> {
  for await (const item of itemsOf(path)) {
    if ('crs' in item) return nameOfCrs(item.crs);
    if (item.number === 1 && !(await mentionsCrs(path))) break;
  }
  return '';
}

export async function openGeoJson(path: string, notice: Notice): Promise<FeatureFile> {
  const stated = await statedCrsOf(path);
  const crs = parseCrs(stated);
  let hasForeignText = false;

  function noteForeignText(): void {
    if (!hasForeignText) notice(`${path}: some letters of its attributes are lost. Save it as UTF-8.`);
    hasForeignText = true;
  }

  async function* features(): AsyncGenerator<Feature> {
    for await (const item of itemsOf(path, noteForeignText)) {
      if ('crs' in item) {
        const name = nameOfCrs(item.crs);
        if (name === stated) continue;
        throw inputError(path, `it states two systems, ${quote(stated)} and ${quote(name)}. Save it in one.`);
      }
      const value = (item.value ?? {}) as GeoJson & { id?: unknown; properties?: unknown };
      const { id, properties } = value;
      const isRecord = typeof properties === 'object' && properties !== null && !Array.isArray(properties);
      yield {
        number: item.number,
        id,
        polygons: polygonsOfGeometry(path, item.number, value),
        attributes: () => (isRecord ? (properties as Attributes) : {}),
      };
    }
  }

  return { crs, unknownCrs: crs ? undefined : stated, features };
}
