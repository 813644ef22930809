// Esri Shapefiles. Each record starts with its box, so those outside the area are passed over without being decoded.

import { readFileSync } from 'node:fs';
import { brokenFileError, inputError } from '../../core/errors.js';
import type { Area } from '../../core/region.js';
import { decodeText } from '../../core/text.js';
import { counted, grouped } from '../../core/wording.js';
import { isLocal, parseCrs } from '../../crs/crs.js';
import { ByteStream } from '../../io/byte-stream.js';
import { isCorner, type Polygon } from '../clip.js';
import { openTable, type Table } from './dbf.js';
import { areasMeet, checkSize, type Feature, type FeatureFile, type Notice, openRing } from './feature.js';
import { sideFileOf } from './files.js';
import { polygonsOfRings } from './rings.js';

const FILE_CODE = 9994;
const FILE_HEADER_BYTES = 100;
/** A record's number and length. */
const RECORD_HEADER_BYTES = 8;
/** A polygon's type, box, and counts of rings and corners. */
const SHAPE_HEADER_BYTES = 44;
const NULL_SHAPE = 0;
/** Polygon, PolygonZ and PolygonM. Heights and measures follow the corners, and are not read. */
const POLYGON_TYPES = [5, 15, 25];

function damagedAt(path: string, number: number): Error {
  return brokenFileError(path, `truncated or damaged at record ${grouped(number)}`);
}

/** Returns where the records end. */
async function readHeader(input: ByteStream): Promise<number> {
  const header = await input.take(FILE_HEADER_BYTES);
  if (header.length < 4 || header.readInt32BE(0) !== FILE_CODE) throw inputError(input.name, 'it is not a Shapefile.');
  if (header.length < FILE_HEADER_BYTES || 2 * header.readUInt32BE(24) > (input.file?.length ?? 0))
    throw brokenFileError(input.name, 'truncated: it is shorter than its header says');
  if (!POLYGON_TYPES.includes(header.readInt32LE(32)))
    throw inputError(input.name, '--footprints needs polygons, and this Shapefile is of another type.');
  return 2 * header.readUInt32BE(24);
}

/** The input stands at the start of a shape of `length` bytes, and stays there. */
async function peekPolygons(input: ByteStream, number: number, length: number): Promise<Polygon[]> {
  const header = await input.peek(SHAPE_HEADER_BYTES);
  const [ringCount, cornerCount] = [header.readUInt32LE(36), header.readUInt32LE(40)];
  const cornersAt = SHAPE_HEADER_BYTES + 4 * ringCount;
  if (cornersAt + 16 * cornerCount > length) throw damagedAt(input.name, number);
  checkSize(input.name, number, ringCount, cornerCount);
  const shape = await input.peek(cornersAt + 16 * cornerCount);
  const starts = Array.from({ length: ringCount }, (_, ring) => shape.readUInt32LE(SHAPE_HEADER_BYTES + 4 * ring));
  const corners = Array.from({ length: cornerCount }, (_, corner) =>
    [0, 8].map((axis) => shape.readDoubleLE(cornersAt + 16 * corner + axis)),
  );
  if (!corners.every(isCorner) || starts.some((start, ring) => start > (starts[ring + 1] ?? cornerCount)))
    throw damagedAt(input.name, number);
  const rings = starts.map((start, ring) => openRing(corners.slice(start, starts[ring + 1])));
  return polygonsOfRings(rings.filter((ring) => ring.length >= 3));
}

async function* featuresOf(path: string, table: Table | undefined, area?: Area): AsyncGenerator<Feature> {
  const input = ByteStream.ofFile(path, path);
  try {
    const end = await readHeader(input);
    let number = 0;
    while (input.position < end) {
      number++;
      const head = await input.peek(RECORD_HEADER_BYTES + SHAPE_HEADER_BYTES);
      if (head.length < RECORD_HEADER_BYTES + 4) throw damagedAt(path, number);
      const [length, type] = [2 * head.readUInt32BE(4), head.readInt32LE(RECORD_HEADER_BYTES)];
      const isSound = type === NULL_SHAPE ? length >= 4 : POLYGON_TYPES.includes(type) && length >= SHAPE_HEADER_BYTES;
      if (!isSound || input.position + RECORD_HEADER_BYTES + length > end) throw damagedAt(path, number);
      if (table && number > table.rows)
        throw brokenFileError(path, `it has more shapes than the ${counted(table.rows, 'row')} of its .dbf`);
      const box = type === NULL_SHAPE ? undefined : ([12, 20, 28, 36].map((at) => head.readDoubleLE(at)) as Area);
      await input.skip(RECORD_HEADER_BYTES);
      if (!box || !area || areasMeet(box, area)) {
        const polygons = box ? await peekPolygons(input, number, length) : [];
        const row = table ? await table.rowAt(number) : {};
        if (row) yield { number, polygons, attributes: () => row };
      }
      await input.skip(length);
    }
    if (table && number < table.rows)
      throw brokenFileError(path, `it has fewer shapes than the ${counted(table.rows, 'row')} of its .dbf`);
  } finally {
    input.close();
  }
}

export async function openShapefile(path: string, notice: Notice): Promise<FeatureFile> {
  const input = ByteStream.ofFile(path, path);
  await readHeader(input).finally(() => input.close());
  const [dbf, prj] = [sideFileOf(path, 'dbf'), sideFileOf(path, 'prj')];
  const stated = prj && decodeText(readFileSync(prj)).trim();
  const crs = parseCrs(stated ?? '');
  if (!dbf) notice(`${path}: there is no .dbf beside it, so its footprints have no attributes.`);
  const table = dbf ? await openTable(dbf, sideFileOf(path, 'cpg'), notice) : undefined;
  return {
    crs: crs && !isLocal(crs) ? crs : undefined,
    unknownCrs: crs ? undefined : stated,
    features: (area) => featuresOf(path, table, area),
    close: table?.close,
  };
}
