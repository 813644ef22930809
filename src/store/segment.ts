// A segment: one run of points, cut into blocks and written as one immutable blob that ends in its block table.

import { type ArrayType, COLUMN_NAMES, COLUMNS, type ColumnName, type PointBatch, type Values } from '../core/batch.js';
import { checksumOf } from '../core/checksum.js';
import { release } from '../core/release.js';
import type { Kernel } from '../kernel/kernel.js';
import { type BlobRef, type Destination, putBlob } from './blobs.js';
import { BLOCK_POINTS, blockBytes, type StoredColumn, viewBlock } from './block.js';

/** A table row is a block's least x, y, z, its greatest x, y, z, its offset and its count. */
export const ROW = { min: 0, max: 3, offset: 6, count: 7, length: 8 } as const;

export interface Segment {
  key: string;
  blob: BlobRef;
  columns: StoredColumn[];
  points: number;
  bytes: number;
  table: Float64Array;
  /** In a project: one for each block. They follow the table. */
  checksums?: Uint32Array;
  /** The inputs that its points came from. */
  sources: number[];
  /** For oriented centres: 1 for each group whose normals are to be turned round. */
  flips?: Uint8Array;
  /** Set if its blocks hold no points and have no columns, but records of this size that only their maker reads. */
  recordBytes?: number;
}

/** Some of its blocks, as a segment that shares its blob. */
export function withBlocks(segment: Segment, keeps: (block: number) => boolean): Segment {
  const table = segment.table.filter((_, at) => keeps(Math.floor(at / ROW.length)));
  const points = table.reduce((sum, value, at) => sum + (at % ROW.length === ROW.count ? value : 0), 0);
  return { ...segment, table, points, checksums: segment.checksums?.filter((_, block) => keeps(block)) };
}

const SLICE_POINTS = 1 << 14;
const EMPTY_ROW = [Infinity, Infinity, Infinity, -Infinity, -Infinity, -Infinity, 0, 0];
/** The other columns are stored a point at a time, which the kernel relies on. */
const MAY_BE_CONSTANT: ColumnName[] = ['source', 'sensor'];

/** Collects a run of points in the kernel's memory, and writes them as a segment. */
export class SegmentBuilder {
  count = 0;
  readonly #kernel: Kernel;
  readonly #capacity: number;
  readonly #values = new Map<ColumnName, Values>();
  /** The columns that have had one value so far. */
  readonly #constants = new Map<ColumnName, string>();
  readonly #sources = new Set<number>();
  #isNarrow = true;

  constructor(kernel: Kernel, capacity: number) {
    this.#kernel = kernel;
    this.#capacity = capacity;
  }

  get positions(): Float64Array {
    return this.#values.get('position')?.subarray(0, 3 * this.count) as Float64Array;
  }

  #append(name: ColumnName, part: Values | undefined, count: number): void {
    const { type, width, none = 0 }: { type: ArrayType; width: number; none?: number } = COLUMNS[name];
    const constant = part?.length === width ? part.join() : undefined;
    if (this.count === 0 && constant && MAY_BE_CONSTANT.includes(name)) this.#constants.set(name, constant);
    if (this.#constants.get(name) !== constant) this.#constants.delete(name);
    if (part && !this.#values.has(name)) {
      this.#values.set(name, this.#kernel.take(type, this.#capacity * width).fill(none, 0, this.count * width));
    }
    const room = this.#values.get(name)?.subarray(this.count * width, (this.count + count) * width);
    if (!room) return;
    room.set(part ?? Array(width).fill(none));
    for (let filled = part?.length ?? width; filled < room.length; filled *= 2) room.copyWithin(filled, 0, filled);
  }

  add({ count, columns }: PointBatch): void {
    if (count === 0) return;
    for (const name of COLUMN_NAMES) this.#append(name, columns[name], count);
    for (let { source } = columns, at = 0; source && at < source.length; at++)
      if (source[at] !== source[at - 1]) this.#sources.add(source[at]);
    this.#isNarrow &&= columns.position instanceof Float32Array;
    this.count += count;
  }

  #fill({ name, type, constant }: StoredColumn, blocks: PointBatch[], blockOf: Uint32Array): void {
    const values = this.#values.get(name) as Values;
    const targets = blocks.map((block) => block.columns[name] as Values);
    const { width } = COLUMNS[name];
    if (constant) {
      for (const target of targets) target.set(values.subarray(0, width));
      return;
    }
    if (type !== COLUMNS[name].type) this.#kernel.narrow(values.byteOffset, width * this.count);
    const cursors = this.#kernel.take('uint32', blocks.length);
    cursors.set(targets.map((target) => target.byteOffset));
    const size = targets[0].BYTES_PER_ELEMENT;
    this.#inSlices((first, count) =>
      this.#kernel.deal(
        values.byteOffset + first * width * size,
        size,
        width,
        count,
        blockOf.byteOffset + 4 * first,
        cursors.byteOffset,
      ),
    );
  }

  /** V8 optimises WebAssembly for a function's next call, so one long call would run slowly to its end. */
  #inSlices(work: (first: number, count: number) => void): void {
    for (let first = 0; first < this.count; first += SLICE_POINTS)
      work(first, Math.min(SLICE_POINTS, this.count - first));
  }

  /** There must be a point. The builder is spent afterwards. */
  async write({ place, key }: Destination): Promise<Segment> {
    const kernel = this.#kernel;
    const columns = COLUMN_NAMES.filter((name) => this.#values.has(name)).map(
      (name): StoredColumn => ({
        name,
        type: name === 'position' && this.#isNarrow ? 'float32' : COLUMNS[name].type,
        constant: this.#constants.has(name),
      }),
    );
    const blockOf = kernel.take('uint32', this.count);
    const blockCount = kernel.partition(this.positions.byteOffset, this.count, BLOCK_POINTS, blockOf.byteOffset);
    const table = kernel.take('float64', blockCount * ROW.length);
    const rows = Array.from({ length: blockCount }, (_, block) => table.subarray(block * ROW.length));
    for (const row of rows) row.set(EMPTY_ROW);
    const positions = this.positions.byteOffset;
    this.#inSlices((first, count) =>
      kernel.tabulate(positions + 24 * first, count, blockOf.byteOffset + 4 * first, table.byteOffset),
    );

    let tableOffset = 0;
    for (const row of rows) {
      row[ROW.offset] = tableOffset;
      tableOffset += blockBytes(columns, row[ROW.count]);
    }
    const checksums = place.kind === 'folder' && place.isDurable ? new Uint32Array(blockCount) : undefined;
    const bytes = kernel.take('uint8', tableOffset + table.byteLength + (checksums?.byteLength ?? 0)).fill(0);
    bytes.set(new Uint8Array(table.buffer, table.byteOffset, table.byteLength), tableOffset);
    const blocks = rows.map((row) => viewBlock(bytes.subarray(row[ROW.offset]), columns, row[ROW.count]));
    for (const column of columns) this.#fill(column, blocks, blockOf);
    if (checksums) {
      for (const [block, row] of rows.entries())
        checksums[block] = checksumOf(bytes.subarray(row[ROW.offset], rows[block + 1]?.[ROW.offset] ?? tableOffset));
      bytes.set(new Uint8Array(checksums.buffer), tableOffset + table.byteLength);
    }
    return {
      key,
      blob: await putBlob(place, key, bytes),
      columns,
      points: this.count,
      bytes: bytes.length,
      table: table.slice(),
      checksums,
      sources: [...this.#sources],
    };
  }
}

/** Empties the kernel's arena for the purpose, and uses the batch up. An empty batch gives no segment. */
export async function storeBatch(
  kernel: Kernel,
  batch: PointBatch,
  destination: Destination,
): Promise<Segment | undefined> {
  kernel.clear();
  const builder = new SegmentBuilder(kernel, batch.count);
  try {
    builder.add(batch);
  } finally {
    release(...Object.values(batch.columns));
  }
  return batch.count > 0 ? builder.write(destination) : undefined;
}
