// What the pool's workers do. Plain data goes in and out.

import { release } from '../core/release.js';
import type { Kernel } from '../kernel/kernel.js';
import { meshTile } from '../methods/hrbf/mesh-tile.js';
import { cleanBatch } from '../prepare/clean.js';
import { decodePacket } from '../read/decode.js';
import type { Packet } from '../read/packet.js';
import type { Place } from '../store/blobs.js';
import { type BlockRef, LARGEST_BLOCK, readBlock } from '../store/block.js';
import { orderByPlace } from '../store/overlap.js';
import { findProbes, type Probe } from '../store/probes.js';
import { type Segment, SegmentBuilder } from '../store/segment.js';
import type { Tally } from '../store/store.js';

export interface SourcedPacket {
  source: number;
  name: string;
  packet: Packet;
}

interface Destination {
  place: Place;
  key: string;
}

export interface StoredRun {
  /** A run of which no point was kept has none. */
  segment?: Segment;
  probes: Probe[];
  /** One for each packet. */
  tallies: Tally[];
}

async function storeRun(
  kernel: Kernel,
  { packets, place, key }: Destination & { packets: SourcedPacket[] },
): Promise<StoredRun> {
  const builder = new SegmentBuilder(
    kernel,
    packets.reduce((sum, { packet }) => sum + packet.count, 0),
  );
  const tallies: Tally[] = [];
  for (const { source, name, packet } of packets) {
    const batch = await decodePacket(name, packet);
    tallies.push(cleanBatch(batch));
    builder.add({ count: batch.count, columns: { ...batch.columns, source: Uint32Array.of(source) } });
    release(...Object.values(batch.columns));
  }
  if (builder.count === 0) return { probes: [], tallies };
  return { probes: findProbes(kernel, builder.positions), segment: await builder.write(place, key), tallies };
}

async function rewriteBlocks(
  kernel: Kernel,
  { blocks, place, key }: Destination & { blocks: BlockRef[] },
): Promise<Segment> {
  const builder = new SegmentBuilder(
    kernel,
    blocks.reduce((sum, block) => sum + block.count, 0),
  );
  const space = kernel.take('uint8', LARGEST_BLOCK);
  for (const block of blocks) builder.add(await readBlock(block, space));
  return builder.write(place, key);
}

/** Each starts with the kernel's arena empty. */
export const TASKS = { storeRun, orderByPlace, rewriteBlocks, meshTile };

export type Tasks = typeof TASKS;
export type TaskInput<Name extends keyof Tasks> = Parameters<Tasks[Name]>[1];
export type TaskOutput<Name extends keyof Tasks> = Awaited<ReturnType<Tasks[Name]>>;
