// The tasks that put points in the store.

import { type ColumnName, keepPoints, type PointBatch } from '../core/batch.js';
import { release } from '../core/release.js';
import { type Conversion, converter } from '../crs/conversion.js';
import type { Kernel } from '../kernel/kernel.js';
import { cleanBatch } from '../prepare/clean.js';
import type { Filter } from '../prepare/filter.js';
import type { Sensor } from '../prepare/sensors.js';
import { decodePacket } from '../read/decode.js';
import type { Packet } from '../read/packet.js';
import type { Destination } from '../store/blobs.js';
import { type BlockRef, LARGEST_BLOCK, readBlock } from '../store/block.js';
import { contentOf } from '../store/content.js';
import { findProbes, type Probe } from '../store/probes.js';
import { type Segment, SegmentBuilder } from '../store/segment.js';
import type { Tally } from '../store/store.js';

export interface SourcedPacket {
  source: number;
  name: string;
  /** Of its file. The stamp keeps a cluster from reusing what it made of another version. */
  path?: string;
  stamp?: string;
  packet: Packet;
  filter: Filter;
  sensor?: Sensor;
}

export interface StoredRun {
  /** A run of which no point was kept has none. */
  segment?: Segment;
  probes: Probe[];
  /** One for each packet. */
  tallies: Tally[];
  notices: [name: string, message: string][];
}

export async function storeRun(
  kernel: Kernel,
  {
    packets,
    columns,
    hashes,
    place,
    key,
  }: Destination & { packets: SourcedPacket[]; columns: ColumnName[]; hashes: boolean },
): Promise<StoredRun> {
  const builder = new SegmentBuilder(
    kernel,
    packets.reduce((sum, { packet }) => sum + packet.count, 0),
  );
  const tallies: Tally[] = [];
  const notices: StoredRun['notices'] = [];
  for (const { source, name, packet, filter, sensor } of packets) {
    const batch = await decodePacket(name, packet);
    for (const message of batch.notices ?? []) notices.push([name, message]);
    tallies.push({ ...cleanBatch(name, batch, filter, sensor), content: hashes ? contentOf(batch) : [] });
    const stored = Object.fromEntries(columns.map((column) => [column, batch.columns[column]]));
    builder.add({
      count: batch.count,
      columns: { ...stored, position: batch.columns.position, source: Uint32Array.of(source) },
    });
    release(...Object.values(batch.columns));
  }
  if (builder.count === 0) return { probes: [], tallies, notices };
  return { probes: findProbes(kernel, builder.positions), segment: await builder.write(place, key), tallies, notices };
}

export interface Rewriting {
  conversion?: Conversion;
  /** The ids of sources whose points are left out. */
  without?: number[];
}

function dropSources(batch: PointBatch, ids: Set<number>): PointBatch {
  const { source = [] } = batch.columns;
  const keep = new Uint8Array(batch.count).map((_, point) => Number(!ids.has(source[point % source.length])));
  keepPoints(batch, keep);
  return batch;
}

export async function rewriteBlocks(
  kernel: Kernel,
  { blocks, conversion, without, place, key }: Destination & Rewriting & { blocks: BlockRef[] },
): Promise<{ segment?: Segment; probes: Probe[]; dropped: number }> {
  const builder = new SegmentBuilder(
    kernel,
    blocks.reduce((sum, block) => sum + block.count, 0),
  );
  const space = kernel.take('uint8', LARGEST_BLOCK);
  const convert = conversion ? await converter(conversion) : (batch: PointBatch): PointBatch => batch;
  const unwanted = new Set(without);
  let dropped = 0;
  for (const block of blocks) {
    const batch = convert(await readBlock(block, space));
    builder.add(without ? dropSources(batch, unwanted) : batch);
    dropped += block.count - batch.count;
  }
  if (builder.count === 0) return { probes: [], dropped };
  return { probes: findProbes(kernel, builder.positions), segment: await builder.write(place, key), dropped };
}
