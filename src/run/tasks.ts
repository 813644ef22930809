// What the pool's workers do. Plain data goes in and out.

import type { PointBatch } from '../core/batch.js';
import type { Kernel } from '../kernel/kernel.js';
import type { Patch } from '../mesh/patch.js';
import { meshTile, type TileTask } from '../methods/hrbf/mesh-tile.js';
import { cleanBatch } from '../prepare/clean.js';
import { decodePacket } from '../read/decode.js';
import type { Packet } from '../read/packet.js';
import type { Place } from '../store/blobs.js';
import { type BlockRef, readBlock } from '../store/block.js';
import { addProbes, type Probe } from '../store/probes.js';
import { type Segment, writeSegment } from '../store/segment.js';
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

async function storeRun({ packets, place, key }: Destination & { packets: SourcedPacket[] }): Promise<StoredRun> {
  const batches: PointBatch[] = [];
  const tallies: Tally[] = [];
  let probes: Probe[] = [];
  for (const { source, name, packet } of packets) {
    const batch = await decodePacket(name, packet);
    tallies.push(cleanBatch(batch));
    if (batch.count === 0) continue;
    batch.columns.source = Uint32Array.of(source);
    probes = addProbes(probes, batch.columns.position);
    batches.push(batch);
  }
  return { segment: batches.length > 0 ? await writeSegment(batches, place, key) : undefined, probes, tallies };
}

async function rewriteBlocks({ blocks, place, key }: Destination & { blocks: BlockRef[] }): Promise<Segment> {
  return writeSegment(await Promise.all(blocks.map((block) => readBlock(block))), place, key);
}

export const TASKS = {
  storeRun,
  rewriteBlocks,
  meshTile: (task: TileTask, kernel: Kernel): Promise<Patch | undefined> => meshTile(kernel, task),
};

export type Tasks = typeof TASKS;
export type TaskInput<Name extends keyof Tasks> = Parameters<Tasks[Name]>[0];
export type TaskOutput<Name extends keyof Tasks> = Awaited<ReturnType<Tasks[Name]>>;
