import Flatbush from 'flatbush';
import { type Bounds, emptyBounds, include } from '../core/bounds.js';
import type { BlockRef } from './block.js';
import { ROW, type Segment } from './segment.js';

/** Finds blocks by place. A block is known by its number here; the index holds about 110 bytes for each. */
export class BlockIndex {
  readonly size: number;
  readonly bounds: Bounds = emptyBounds();
  readonly segments: Segment[];
  readonly #shared: BlockRef['segment'][];
  readonly #segmentOf: Uint32Array;
  readonly #firstBlocks: number[] = [];
  readonly #footprints: Flatbush | undefined;

  constructor(segments: Segment[]) {
    this.segments = segments;
    this.#shared = segments.map(({ blob, columns, flips, recordBytes }) => ({ blob, columns, flips, recordBytes }));
    this.size = segments.reduce((sum, { table }) => sum + table.length / ROW.length, 0);
    this.#segmentOf = new Uint32Array(this.size);
    if (this.size === 0) return;
    this.#footprints = new Flatbush(this.size);
    let block = 0;
    for (const [index, { table }] of segments.entries()) {
      this.#firstBlocks.push(block);
      for (let row = 0; row < table.length; row += ROW.length, block++) {
        this.#segmentOf[block] = index;
        const bounds = this.boundsOf(block);
        this.#footprints.add(bounds.min[0], bounds.min[1], bounds.max[0], bounds.max[1]);
        include(this.bounds, bounds);
      }
    }
    this.#footprints.finish();
  }

  /** Whether every position is float32. */
  get isNarrow(): boolean {
    return this.segments.every(({ columns }) => columns[0].type === 'float32');
  }

  #cell(block: number, column: number): number {
    const segment = this.#segmentOf[block];
    return this.segments[segment].table[(block - this.#firstBlocks[segment]) * ROW.length + column];
  }

  boundsOf(block: number): Bounds {
    return {
      min: [this.#cell(block, ROW.min), this.#cell(block, ROW.min + 1), this.#cell(block, ROW.min + 2)],
      max: [this.#cell(block, ROW.max), this.#cell(block, ROW.max + 1), this.#cell(block, ROW.max + 2)],
    };
  }

  countOf(block: number): number {
    return this.#cell(block, ROW.count);
  }

  /** Those of the segment with that number. */
  blocksOf(segment: number): number[] {
    const length = this.segments[segment].table.length / ROW.length;
    return Array.from({ length }, (_, at) => this.#firstBlocks[segment] + at);
  }

  refOf(block: number): BlockRef {
    const number = this.#segmentOf[block];
    const checksum = this.segments[number].checksums?.[block - this.#firstBlocks[number]];
    return {
      segment: this.#shared[number],
      offset: this.#cell(block, ROW.offset),
      count: this.countOf(block),
      checksum,
    };
  }

  get refs(): BlockRef[] {
    return Array.from({ length: this.size }, (_, block) => this.refOf(block));
  }

  refsIn(box: Bounds): BlockRef[] {
    return this.search(box).map((block) => this.refOf(block));
  }

  /** The blocks whose bounds meet the box. */
  search({ min, max }: Bounds): number[] {
    const meetsInHeight = (block: number): boolean =>
      this.#cell(block, ROW.min + 2) <= max[2] && this.#cell(block, ROW.max + 2) >= min[2];
    return this.#footprints?.search(min[0], min[1], max[0], max[1], meetsInHeight) ?? [];
  }
}
