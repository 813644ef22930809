// JSON and NDJSON. The parser is called directly, which is several times faster than piping through it.

import { getManyValues, isMany, none } from 'stream-chain/defs.js';
import { jsonParser, type Token } from 'stream-json/core/parser.js';
import type { PointBatch } from '../../core/batch.js';
import { boundsOfPlaces } from '../../core/bounds.js';
import { brokenFileError, HermeshError, inputError, NotPointsError, quote } from '../../core/errors.js';
import { counted, grouped } from '../../core/wording.js';
import type { ByteStream } from '../../io/byte-stream.js';
import { checkedPose } from '../poses/matrix.js';
import { describeGuess, guessFields } from './column-guess.js';
import { emptyBatch, type Field, shorten, slotOf } from './fields.js';
import { JsonPoints, type Point, type PointListener } from './json-points.js';
import type { Packet, ReadContext } from './packet.js';

const DEEPEST_NESTING = 64;
const LONGEST_VALUE = 1 << 24;
/** It stands at the start of a line where files were joined. */
const BYTE_ORDER_MARK = 0xfeff;
const BATCH_POINTS = 8192;
const SAMPLE_ROWS = 200;
/** A list of normals or a pose may follow the points, so this many are held back. */
const MOST_HELD = 1_000_000;

/** In degrees. There is no land this near to 0, 0, and no scan in GeoJSON is as wide as that. */
const [NEAR_ORIGIN, WIDEST_SITE] = [4, 1];

/** Collects points into batches, and pairs them with a separate list of normals. */
class Batches implements PointListener {
  count = 0;
  /** The line that is being parsed. */
  line = 1;
  readonly #name: string;
  readonly #context: ReadContext;
  #held: PointBatch[] = [];
  #released = 0;
  #pairedNormals = 0;
  /** The packets of frames that have ended. */
  #framed: Packet[] = [];
  hasFrames = false;

  #isGeoJson = false;
  #statedCrs: string | undefined;
  #isDescribed = false;
  #sample: number[][] = [];
  #rowFields: (Field | undefined)[] | undefined;

  constructor(name: string, context: ReadContext) {
    this.#name = name;
    this.#context = context;
  }

  refuse(problem: string): never {
    const count = this.pointsSoFar;
    if (count === 0) throw new NotPointsError(this.#name, `in line ${grouped(this.line)} it starts with ${problem}.`);
    throw inputError(this.#name, `in line ${grouped(this.line)}, after ${counted(count, 'point')} comes ${problem}.`);
  }

  get pointsSoFar(): number {
    return this.count + this.#sample.length;
  }

  /** Makes packets of a frame's points, which were held back since its pose may follow them. The count then starts again. */
  frame({ name, pose }: { name?: string; pose?: object }, pointsBefore: number): void {
    const frame = { name, pose: checkedPose(name ?? this.#name, pose) };
    if (pointsBefore > 0) this.refuse('a frame with a pose, after points that have none');
    if (this.#released > 0) this.refuse(`the end of a frame, which may have ${grouped(MOST_HELD)} points at most`);
    this.#endList();
    for (const packet of this.#packets(this.count)) this.#framed.push({ ...packet, frame });
    this.hasFrames = true;
    this.count = this.#released = this.#pairedNormals = 0;
  }

  label(key: 'type' | 'crs', text: string): void {
    if (key === 'type') this.#isGeoJson ||= /^(Feature(Collection)?|(Multi)?Point)$/.test(text);
    else [this.#statedCrs, this.#isDescribed] = [text, false];
  }

  /** GeoJSON is in WGS 84 by its standard. By habit it is often in metres, and then its numbers give it away. */
  async #describe(): Promise<void> {
    if (this.#isDescribed || !this.#isGeoJson || this.#held.length === 0) return;
    this.#isDescribed = true;
    const { fromEpsg, parseCrs, WGS84_CODE } = await import('../../crs/crs.js');
    const stated = this.#statedCrs === undefined ? undefined : parseCrs(this.#statedCrs);
    const { min, max } = boundsOfPlaces(this.#held[0].columns.position.subarray(0, 3 * (this.count - this.#released)));
    const [longitude, latitude] = [0, 1].map((axis) => Math.max(-min[axis], max[axis]));
    const isSite =
      longitude <= 180 &&
      latitude <= 90 &&
      Math.max(longitude, latitude) > NEAR_ORIGIN &&
      Math.max(max[0] - min[0], max[1] - min[1]) < WIDEST_SITE;
    if (stated || (isSite && this.#statedCrs === undefined))
      await this.#context.describe({ crs: stated ?? fromEpsg(WGS84_CODE) });
    else if (this.#statedCrs !== undefined)
      this.#context.notice(`its crs member, ${quote(this.#statedCrs)}, is not known. --crs gives one.`);
    else
      this.#context.notice(
        'GeoJSON is in degrees by its standard, but these coordinates do not look so, and are taken as lengths. --crs says otherwise.',
      );
  }

  #set(point: number, field: Field, value: number): void {
    const index = Math.floor((point - this.#released) / BATCH_POINTS);
    this.#held[index] ??= emptyBatch(BATCH_POINTS, 'float64');
    const { values, part, stride } = slotOf(this.#held[index], field);
    values[(point % BATCH_POINTS) * stride + part] = value;
  }

  object(point: Point): void {
    for (const field in point) this.#set(this.count, field as Field, point[field as Field] as number);
    this.count++;
  }

  row(values: number[]): void {
    const expected = (this.#rowFields ?? this.#context.columns ?? this.#context.known?.rowFields ?? this.#sample[0])
      ?.length;
    if (expected && values.length !== expected)
      this.refuse(`a point of ${values.length} numbers, where ${expected} are expected`);
    if (this.#rowFields) this.#addRow(values, this.#rowFields);
    else if (this.#sample.push(values) === SAMPLE_ROWS) this.#judgeSample();
  }

  normal(normal: number[]): void {
    if (this.#released > 0 || this.#pairedNormals === MOST_HELD) {
      this.refuse(
        `a separate list of normals, which works for up to ${grouped(MOST_HELD)} points. Put each normal with its point`,
      );
    }
    for (const [part, field] of (['nx', 'ny', 'nz'] as const).entries())
      this.#set(this.#pairedNormals, field, normal[part]);
    this.#pairedNormals++;
  }

  #addRow(values: number[], fields: (Field | undefined)[]): void {
    for (const [column, field] of fields.entries()) if (field) this.#set(this.count, field, values[column]);
    this.count++;
  }

  #judgeSample(): void {
    const rows = this.#sample.splice(0);
    const { known } = this.#context;
    const columns = this.#context.columns ?? known?.rowFields;
    const fields = columns ?? guessFields(rows, rows[0].length);
    if (!columns && fields.length > 3) this.#context.notice(describeGuess(fields));
    this.#rowFields = fields;
    if (known) known.rowFields = fields;
    for (const row of rows) this.#addRow(row, fields);
  }

  async *#release(most: number): AsyncGenerator<Packet> {
    yield* this.#framed.splice(0);
    if (this.#released < most) await this.#describe();
    yield* this.#packets(most);
  }

  *#packets(most: number): Generator<Packet> {
    while (this.#released < most) {
      const count = Math.min(BATCH_POINTS, this.count - this.#released);
      this.#released += count;
      yield { kind: 'batch', count, batch: shorten(this.#held.shift() as PointBatch, count) };
    }
  }

  async *fullBatches(): AsyncGenerator<Packet> {
    const waits = this.#pairedNormals > 0 || this.count <= MOST_HELD;
    if (this.#pairedNormals > 0 && this.count > MOST_HELD)
      this.refuse('the end of the list of normals, but not of the points');
    yield* this.#release(waits ? 0 : this.count - (this.count % BATCH_POINTS));
  }

  #endList(): void {
    if (this.#sample.length > 0) this.#judgeSample();
    if (this.#pairedNormals > 0 && this.#pairedNormals !== this.count) {
      throw inputError(
        this.#name,
        `it lists ${counted(this.count, 'point')} but ${counted(this.#pairedNormals, 'normal')}.`,
      );
    }
  }

  async *lastBatches(): AsyncGenerator<Packet> {
    this.#endList();
    yield* this.#release(this.count);
  }
}

export async function* readJson(input: ByteStream, context: ReadContext): AsyncGenerator<Packet> {
  const batches = new Batches(input.name, context);
  const points = new JsonPoints(batches);
  const parse = jsonParser({
    jsonStreaming: true,
    streamValues: false,
    maxDepth: DEEPEST_NESTING,
    maxPackedLength: LONGEST_VALUE,
  });

  function feed(text: string | typeof none): void {
    try {
      const tokens = parse(text as string);
      if (isMany(tokens)) for (const token of getManyValues(tokens) as Token[]) points.take(token);
    } catch (error) {
      if (error instanceof HermeshError) throw error;
      if (text === none)
        throw brokenFileError(input.name, `truncated or damaged: the JSON breaks off at line ${grouped(batches.line)}`);
      const limits = `nests over ${DEEPEST_NESTING} deep or has a value over 16 MiB`;
      throw inputError(
        input.name,
        `in line ${grouped(batches.line)} the JSON ${error instanceof RangeError ? limits : `is not valid (${(error as Error).message})`}.`,
      );
    }
  }

  const decoder = new TextDecoder();
  let tail = '';
  for await (const chunk of input.chunks()) {
    // Python writes NaN and Infinity, which JSON lacks. A word at the chunk's end waits for its other half.
    const text = tail + decoder.decode(chunk, { stream: true });
    tail = /[-A-Za-z]{0,9}$/.exec(text.slice(-9))?.[0] ?? '';
    const whole = text.slice(0, text.length - tail.length);
    // The parser does not say where a fault is, so it gets a line at a time.
    for (const piece of whole.replace(/NaN|-?Infinity/g, 'null').split(/(?<=\n)/)) {
      feed(piece.charCodeAt(0) === BYTE_ORDER_MARK ? piece.slice(1) : piece);
      if (piece.endsWith('\n')) batches.line++;
    }
    yield* batches.fullBatches();
  }
  feed(tail);
  feed(none);
  yield* batches.lastBatches();
  if (batches.count === 0 && !batches.hasFrames) {
    throw new NotPointsError(
      input.name,
      'this JSON holds no points. Expected objects with x, y and z, or lists of numbers: one a line, in a list, or under "points".',
    );
  }
}
