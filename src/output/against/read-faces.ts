// The faces of a PLY or OBJ file, whole and in memory. The readers of points pass over them.

import { dataViewOf } from '../../core/bytes.js';
import { inputError } from '../../core/errors.js';
import { Lines } from '../../ingest/formats/lines.js';
import { type PlyHeader, readPlyHeader } from '../../ingest/formats/ply-header.js';
import { readScalar, SCALAR_BYTES, type ScalarType } from '../../ingest/formats/records.js';
import { unwrap } from '../../ingest/formats/unwrap.js';
import type { Source } from '../../ingest/source.js';
import type { ByteStream } from '../../io/byte-stream.js';
import type { Faces } from '../../mesh/patch.js';

interface Lists {
  positions: number[];
  triangles: number[];
}

/** A face of more corners is taken to be convex. */
function addFace({ triangles }: Lists, corners: number[]): void {
  for (let at = 2; at < corners.length; at++) triangles.push(corners[0], corners[at - 1], corners[at]);
}

function parseObj(bytes: Buffer): Lists {
  const lists: Lists = { positions: [], triangles: [] };
  for (const [, keyword, rest] of bytes.toString('latin1').matchAll(/^[ \t]*([vf])[ \t]+([^#\r\n]*)/gm)) {
    const words = rest.trim().split(/\s+/);
    const cornerOf = (word: string): number =>
      Number.parseInt(word, 10) + (word[0] === '-' ? lists.positions.length / 3 : -1);
    if (keyword === 'v') lists.positions.push(Number(words[0]), Number(words[1]), Number(words[2]));
    else addFace(lists, words.map(cornerOf));
  }
  return lists;
}

function valueReader(body: Buffer, encoding: PlyHeader['encoding']): (type: ScalarType) => number {
  if (encoding === 'ascii') {
    const words = body.toString('latin1').matchAll(/\S+/g);
    return () => Number(words.next().value?.[0].replace(',', '.'));
  }
  const view = dataViewOf(body);
  let at = 0;
  return (type) => {
    at += SCALAR_BYTES[type];
    return at > body.length
      ? Number.NaN
      : readScalar(view, at - SCALAR_BYTES[type], type, encoding === 'binary_little_endian');
  };
}

function parsePly({ encoding, elements }: PlyHeader, body: Buffer): Lists {
  const lists: Lists = { positions: [], triangles: [] };
  const next = valueReader(body, encoding);
  for (const { name: element, count, properties } of elements) {
    for (let record = 0; record < count && properties.length > 0; record++) {
      const place = [Number.NaN, Number.NaN, Number.NaN];
      for (const { name, type, lengthType } of properties) {
        const values = Array.from({ length: Math.min(body.length, lengthType ? next(lengthType) : 1) }, () =>
          next(type),
        );
        if (element === 'face' && /^vertex_ind(ex|ices)$/.test(name)) addFace(lists, values);
        else if (/^[xyz]$/.test(name)) place['xyz'.indexOf(name)] = values[0];
      }
      if (element === 'vertex') lists.positions.push(...place);
    }
  }
  return lists;
}

async function listsIn(input: ByteStream, mostBytes: number): Promise<Lists | 'unread' | undefined> {
  const isPly = /^\s*ply/i.test((await input.peek(16)).toString('latin1'));
  const header = isPly ? await readPlyHeader(new Lines(input, { notice() {} })) : undefined;
  if (
    header
      ? !header.elements.some(({ name, count }) => /^(face|tristrips)$/.test(name) && count > 0)
      : !/\.(obj|off)(\.\w+)?$/i.test(input.name)
  )
    return undefined;
  const body = await input.take(mostBytes + 1);
  if (body.length > mostBytes || /\.off(\.\w+)?$/i.test(input.name)) return 'unread';
  const lists = header ? parsePly(header, body) : parseObj(body);
  return lists.triangles.length > 0 ? lists : header && 'unread';
}

/** For a file that has been read as points, and so is whole. Undefined if it is no mesh, and `unread` if too long or of another kind. */
export async function readFaces(
  source: Source,
  mostBytes: number,
  signal: AbortSignal,
): Promise<Faces | 'unread' | undefined> {
  if (!source.path) return undefined;
  const raw = (await source.open(signal)) as ByteStream;
  try {
    const lists = await listsIn(await unwrap(raw), mostBytes);
    if (typeof lists !== 'object') return lists;
    const { positions, triangles } = lists;
    const isSound = (corner: number): boolean =>
      Number.isFinite(positions[3 * corner] + positions[3 * corner + 1] + positions[3 * corner + 2]);
    if (!triangles.every(isSound))
      throw inputError(source.name, 'a face has a corner that is no vertex with finite coordinates.');
    return { positions: Float64Array.from(positions), triangles: Uint32Array.from(triangles) };
  } finally {
    raw.close();
  }
}
