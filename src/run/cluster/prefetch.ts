// Tasks read their blocks and packets one by one. From S3 that would be mostly waiting, so the first are fetched together.

import { loadBytes } from '../../read/byte-stream.js';
import { isS3 } from '../../storage/location.js';
import { readChecked } from '../../store/blobs.js';
import { type BlockRef, blockBytes } from '../../store/block.js';
import type { SourcedPacket } from '../store-tasks.js';

const MOST_BYTES = 24 << 20;
const REQUESTS_AT_ONCE = 8;

type Fetch<Item> = { bytes: number; fetch(): Promise<Item> } | undefined;

async function fetchFirst<Item>(items: Item[], planFor: (item: Item) => Fetch<Item>): Promise<Item[]> {
  const fetched = [...items];
  const next = items.entries();
  let room = MOST_BYTES;
  async function keepFetching(): Promise<void> {
    for (const [at, item] of next) {
      const plan = planFor(item);
      room -= plan?.bytes ?? 0;
      if (plan && room >= 0) fetched[at] = await plan.fetch();
    }
  }
  await Promise.all(Array.from({ length: REQUESTS_AT_ONCE }, keepFetching));
  return fetched;
}

function forBlock({ segment, offset, count, checksum }: BlockRef): Fetch<BlockRef> {
  if (segment.blob.kind !== 'file' || !isS3(segment.blob.path)) return undefined;
  const length = blockBytes(segment.columns, count);
  async function fetch(): Promise<BlockRef> {
    const bytes = new Uint8Array(length);
    await readChecked(segment.blob, offset, bytes, checksum);
    return { segment: { ...segment, blob: { kind: 'memory', bytes } }, offset: 0, count };
  }
  return { bytes: length, fetch };
}

function forPacket(sourced: SourcedPacket): Fetch<SourcedPacket> {
  const { name, packet } = sourced;
  if (packet.kind === 'batch' || !('path' in packet.bytes) || !isS3(packet.bytes.path)) return undefined;
  const fetch = async (): Promise<SourcedPacket> => ({
    ...sourced,
    packet: { ...packet, bytes: await loadBytes(name, packet.bytes) },
  });
  return { bytes: packet.bytes.length, fetch };
}

export async function prefetched(input: { blocks?: BlockRef[]; packets?: SourcedPacket[] }): Promise<object> {
  const { blocks, packets } = input;
  return {
    ...input,
    blocks: blocks && (await fetchFirst(blocks, forBlock)),
    packets: packets && (await fetchFirst(packets, forPacket)),
  };
}
