// JSON and NDJSON. The parser is called directly, which is several times faster than piping through it.

import { getManyValues, isMany, none } from 'stream-chain/defs.js';
import { jsonParser, type Token } from 'stream-json/core/parser.js';
import type { PointBatch } from '../../core/batch.js';
import { brokenFileError, HermeshError, inputError, NotPointsError } from '../../core/errors.js';
import { counted, grouped } from '../../core/wording.js';
import type { ByteStream } from '../../io/byte-stream.js';
import { describeGuess, guessFields } from './column-guess.js';
import { emptyBatch, type Field, shorten, targetOf } from './fields.js';
import { JsonPoints, type Point, type PointListener } from './json-points.js';
import type { Packet, ReadContext } from './packet.js';

const DEEPEST_NESTING = 64;
const LONGEST_VALUE = 1 << 24;
const BATCH_POINTS = 8192;
const SAMPLE_ROWS = 200;
/** A list of normals beside the points can only be paired with points that are still in memory. */
const MOST_PAIRED = 1_000_000;

/** Collects points into batches, and pairs them with a separate list of normals. */
class Batches implements PointListener {
  count = 0;
  readonly #name: string;
  readonly #context: ReadContext;
  #held: PointBatch[] = [];
  #released = 0;
  #pairedNormals = 0;
  #mayPair = false;
  #sample: number[][] = [];
  #rowFields: (Field | undefined)[] | undefined;

  constructor(name: string, context: ReadContext) {
    this.#name = name;
    this.#context = context;
  }

  refuse(problem: string): never {
    const count = this.count + this.#sample.length;
    if (count === 0) throw new NotPointsError(this.#name, `it starts with ${problem}.`);
    throw inputError(this.#name, `after ${counted(count, 'point')} comes ${problem}.`);
  }

  #set(point: number, field: Field, value: number): void {
    const index = Math.floor((point - this.#released) / BATCH_POINTS);
    this.#held[index] ??= emptyBatch(BATCH_POINTS, 'float64');
    const { values, part, stride } = targetOf(this.#held[index], field);
    values[(point % BATCH_POINTS) * stride + part] = value;
  }

  object(point: Point): void {
    for (const field in point) this.#set(this.count, field as Field, point[field as Field] as number);
    this.#mayPair = point.nx === undefined;
    this.count++;
  }

  row(values: number[], list: 'points' | 'normals'): void {
    if (list === 'normals') this.#pair(values);
    else if (this.#rowFields) this.#addRow(values, this.#rowFields);
    else if (this.#sample.push(values) === SAMPLE_ROWS) this.#judgeSample();
  }

  #pair(normal: number[]): void {
    if (this.#released > 0 || this.#pairedNormals === MOST_PAIRED) {
      this.refuse(
        `a separate list of normals, which works for up to ${grouped(MOST_PAIRED)} points. Put each normal with its point`,
      );
    }
    for (const [part, field] of (['nx', 'ny', 'nz'] as const).entries())
      this.#set(this.#pairedNormals, field, normal[part]);
    this.#pairedNormals++;
  }

  #addRow(values: number[], fields: (Field | undefined)[]): void {
    if (values.length !== fields.length)
      this.refuse(`a point of ${values.length} numbers, where ${fields.length} are expected`);
    for (const [column, field] of fields.entries()) if (field) this.#set(this.count, field, values[column]);
    this.#mayPair = !fields.includes('nx');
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

  *#release(most: number): Generator<Packet> {
    while (this.#released < most) {
      const count = Math.min(BATCH_POINTS, this.count - this.#released);
      this.#released += count;
      yield { kind: 'batch', count, batch: shorten(this.#held.shift() as PointBatch, count) };
    }
  }

  *fullBatches(): Generator<Packet> {
    const waits = this.#pairedNormals > 0 || (this.#mayPair && this.count <= MOST_PAIRED);
    if (this.#pairedNormals > 0 && this.count > MOST_PAIRED)
      this.refuse('the end of the list of normals, but not of the points');
    if (!waits) yield* this.#release(this.count - (this.count % BATCH_POINTS));
  }

  *lastBatches(): Generator<Packet> {
    if (this.#sample.length > 0) this.#judgeSample();
    if (this.#pairedNormals > 0 && this.#pairedNormals !== this.count) {
      throw inputError(
        this.#name,
        `it lists ${counted(this.count, 'point')} but ${counted(this.#pairedNormals, 'normal')}.`,
      );
    }
    yield* this.#release(this.count);
  }
}

function countLines(text: string): number {
  let lines = 0;
  for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) lines++;
  return lines;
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
  let line = 1;

  function feed(text: string | typeof none): void {
    try {
      const tokens = parse(text as string);
      if (isMany(tokens)) for (const token of getManyValues(tokens) as Token[]) points.take(token);
    } catch (error) {
      if (error instanceof HermeshError) throw error;
      if (text === none)
        throw brokenFileError(input.name, `truncated or damaged: the JSON breaks off at line ${grouped(line)}`);
      const lines = `lines ${grouped(line)} to ${grouped(line + countLines(text))}`;
      const limits = `nests over ${DEEPEST_NESTING} deep or has a value over 16 MiB`;
      throw inputError(
        input.name,
        `in ${lines} the JSON ${error instanceof RangeError ? limits : `is not valid (${(error as Error).message})`}.`,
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
    feed(whole.replace(/NaN|-?Infinity/g, 'null'));
    line += countLines(whole);
    yield* batches.fullBatches();
  }
  feed(tail);
  feed(none);
  yield* batches.lastBatches();
  if (batches.count === 0) {
    throw new NotPointsError(
      input.name,
      'this JSON holds no points. Expected objects with x, y and z, or lists of numbers: one a line, in a list, or under "points".',
    );
  }
}
