// Reads the inputs in turn, and groups their packets into runs that fit a worker's memory.

import { join } from 'node:path';
import { explain, NotPointsError } from '../core/errors.js';
import type { Job, SegmentAllocator } from '../engine/job.js';
import { ByteStream } from '../io/byte-stream.js';
import { readPackets } from './formats/index.js';
import { arraysOf, type ReadContext } from './formats/packet.js';
import { makeSeekable } from './formats/seekable.js';
import type { Intake } from './intake.js';
import type { Notices } from './notices.js';
import type { Source } from './source.js';
import type { SourcedPacket } from './tasks.js';

/** Bytes that a packet may hold for each point of a run. */
const HELD_BYTES_PER_POINT = 64;
/** Many small files each cost a packet, however few their points. */
const MOST_PACKETS = 1024;
/** A run is cut short to give every thread a share, but not to fewer points than this. */
const LEAST_SHARE = 40_000;
const TABLE_NAME = /(\.(xyz\w*|csv|tsv|txt|asc|pts|dat|neu|pwn)|(^|[\\/])[^.\\/]*)(\.gz|\.zst)?$/i;

export interface Run {
  packets: SourcedPacket[];
  points: number;
  heldBytes: number;
  /** The share of the input that has been read with it. */
  fraction?: number;
  /** For a pipe: the share of what its header declares. Another file may follow, so it is only a guess. */
  share?: number;
}

export interface Reading {
  job: Job;
  intake: Intake;
  notices: Notices;
  /** Whether what the filter's box rules out may go unread, and so uncounted. */
  skipsOutside: boolean;
  /** Hears how many points are kept so far, and throws if that is too many. */
  checkCount?(kept: number): void;
  /** Set when the points go to a project, where sources have ids and their content is compared. */
  project?: { allocator: SegmentAllocator; firstId: number };
}

async function contextFor(
  { job, intake, notices, skipsOutside }: Reading,
  { name, found }: Source,
): Promise<ReadContext> {
  const boxNow = async (): Promise<ReadContext['box']> =>
    skipsOutside && job.options.bbox ? (await intake.filterFor(name)).box : undefined;
  return {
    notice: (message) => notices.add(name, message),
    describe: (description) => intake.describe(name, description),
    seekable: (input) => makeSeekable(input, () => join(job.temp.path, job.scratchDestination('.input').key)),
    mostPoints: job.budget.runPoints,
    box: await boxNow(),
    columns: intake.columns,
    needsTime: typeof job.options.sensor === 'string',
    isUnlikelyTable: found && !TABLE_NAME.test(name),
  };
}

async function* packetsOf(
  reading: Reading,
  sources: Source[],
): AsyncGenerator<SourcedPacket & Pick<Run, 'fraction' | 'share'>> {
  const { job, intake, notices } = reading;
  const totalSize = sources.reduce((sum, { size }) => sum + (size ?? Number.NaN), 0);
  let doneSize = 0;
  for (const [number, source] of sources.entries()) {
    job.signal.throwIfAborted();
    const { name, size = 0 } = source;
    let input: ByteStream | undefined;
    try {
      if (source.description) await intake.describe(name, source.description);
      const opened = await source.open(job.signal);
      input = opened instanceof ByteStream ? opened : undefined;
      const packets = opened instanceof ByteStream ? readPackets(opened, await contextFor(reading, source)) : opened;
      for await (const packet of packets) {
        const range =
          'bytes' in packet && 'path' in packet.bytes && packet.bytes.path === source.path ? packet.bytes : undefined;
        const position = range ? range.position + range.length : (input?.position ?? 0);
        const [filter, sensor] = [await intake.filterFor(name), await intake.sensorFor(name)];
        yield {
          source: number + (reading.project?.firstId ?? 0),
          name,
          path: source.path,
          stamp: source.stamp,
          packet,
          filter,
          sensor,
          fraction: totalSize > 0 ? (doneSize + position) / totalSize : undefined,
          share: sources.length === 1 ? packet.share : undefined,
        };
      }
    } catch (error) {
      if (!(source.found && error instanceof NotPointsError)) throw explain(error, 'input', name);
      notices.add(name, `passed over: ${error.remedy ?? 'not a point file.'}`);
    } finally {
      input?.close();
    }
    doneSize += size;
  }
}

export async function* runsOf(reading: Reading, sources: Source[]): AsyncGenerator<Run> {
  const { runPoints, threads } = reading.job.budget;
  let run: Run = { packets: [], points: 0, heldBytes: 0 };
  let before = 0;
  for await (const { fraction, share, ...sourced } of packetsOf(reading, sources)) {
    const isFull =
      run.points + sourced.packet.count > runPoints ||
      run.heldBytes > runPoints * HELD_BYTES_PER_POINT ||
      run.packets.length === MOST_PACKETS;
    const hasShare =
      run.points >= LEAST_SHARE && (run.fraction ?? 0) - before >= 0.95 / threads && (run.fraction ?? 0) < 0.9;
    if ((isFull || hasShare) && run.packets.length > 0) {
      yield run;
      await reading.job.executor.whenSent?.();
      before = run.fraction ?? 0;
      run = { packets: [], points: 0, heldBytes: 0 };
    }
    run.packets.push(sourced);
    run.points += sourced.packet.count;
    run.heldBytes += arraysOf(sourced.packet).reduce((sum, array) => sum + array.buffer.byteLength, 0);
    run.fraction = fraction;
    run.share = share;
  }
  if (run.packets.length > 0) yield run;
}
