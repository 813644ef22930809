// Reads every input once, and has the pool decode and store it a run at a time.

import { pipeline } from 'node:stream/promises';
import { explain, HermeshError, NotPointsError } from '../core/errors.js';
import { counted } from '../core/wording.js';
import { readPackets } from '../read/formats.js';
import type { Source } from '../read/inputs.js';
import { arraysOf } from '../read/packet.js';
import type { Place } from '../store/blobs.js';
import { mergeProbes } from '../store/probes.js';
import { addTally, emptyTally, type Store } from '../store/store.js';
import { concurrently } from './concurrent.js';
import type { Job } from './job.js';
import type { SourcedPacket } from './tasks.js';

/** A point's bytes in a packet or a segment, at the most that is usual. */
const BYTES_PER_POINT = 64;
/** Many small files each cost a packet, however few their points. */
const MOST_PACKETS = 1024;

interface Run {
  packets: SourcedPacket[];
  points: number;
  heldBytes: number;
  /** The share of the input that has been read with it. */
  fraction?: number;
}

/** One line for each thing worth saying, however many files it is true of. */
class Notices {
  readonly #names = new Map<string, string[]>();

  add(name: string, message: string): void {
    const names = this.#names.get(message) ?? [];
    this.#names.set(message, names);
    if (names.at(-1) !== name) names.push(name);
  }

  *lines(): Generator<string> {
    for (const [message, [first, ...others]] of this.#names) {
      yield `${first}${others.length > 0 ? ` and ${counted(others.length, 'more file')}` : ''}: ${message}`;
    }
  }
}

async function* packetsOf(
  job: Job,
  sources: Source[],
  notices: Notices,
): AsyncGenerator<SourcedPacket & { fraction?: number }> {
  const totalSize = sources.reduce((sum, { size }) => sum + (size ?? Number.NaN), 0);
  let doneSize = 0;
  for (const [source, { name, size, found, open }] of sources.entries()) {
    job.signal.throwIfAborted();
    let input: ReturnType<typeof open> | undefined;
    try {
      input = open(job.signal);
      for await (const packet of readPackets(input, { notice: (message) => notices.add(name, message) })) {
        yield { source, name, packet, fraction: totalSize > 0 ? (doneSize + input.position) / totalSize : undefined };
      }
    } catch (error) {
      if (!(found && error instanceof NotPointsError)) throw explain(error, 'input', name);
      notices.add(name, 'passed over: not a point file.');
    } finally {
      input?.close();
    }
    doneSize += size ?? 0;
  }
}

async function* runsOf(packets: ReturnType<typeof packetsOf>, mostPoints: number): AsyncGenerator<Run> {
  let run: Run = { packets: [], points: 0, heldBytes: 0 };
  for await (const { fraction, ...sourced } of packets) {
    const isFull =
      run.points + sourced.packet.count > mostPoints ||
      run.heldBytes > mostPoints * BYTES_PER_POINT ||
      run.packets.length === MOST_PACKETS;
    if (isFull && run.packets.length > 0) {
      yield run;
      run = { packets: [], points: 0, heldBytes: 0 };
    }
    run.packets.push(sourced);
    run.points += sourced.packet.count;
    run.heldBytes += arraysOf(sourced.packet).reduce((sum, array) => sum + array.buffer.byteLength, 0);
    run.fraction = fraction;
  }
  if (run.packets.length > 0) yield run;
}

export async function ingest(job: Job, sources: Source[]): Promise<Store> {
  const store: Store = { sources: sources.map(({ name }) => ({ name, ...emptyTally() })), segments: [], probes: [] };
  const notices = new Notices();
  const progress = { stage: 'read' as const, count: 0, fraction: undefined as number | undefined };
  let room = job.budget.storeBytes;
  let runs = 0;

  async function storeRun({ packets, points, fraction }: Run): Promise<void> {
    const reserved = points * BYTES_PER_POINT;
    const place: Place = reserved <= room ? { kind: 'memory' } : { kind: 'folder', path: job.temp.path };
    if (place.kind === 'memory') room -= reserved;
    const arrays = packets.flatMap(({ packet }) => arraysOf(packet));
    const { segment, probes, tallies } = await job.pool.run(
      'storeRun',
      { packets, place, key: `${runs++}.points` },
      arrays,
    );
    if (place.kind === 'memory') room += reserved - (segment?.bytes ?? 0);
    if (segment) store.segments.push(segment);
    store.probes = mergeProbes([...store.probes, ...probes]);
    for (const [at, tally] of tallies.entries()) addTally(store.sources[packets[at].source], tally);
    progress.count += points;
    if (fraction !== undefined) progress.fraction = Math.max(fraction, progress.fraction ?? 0);
    job.progress({ ...progress });
  }

  try {
    await pipeline(
      runsOf(packetsOf(job, sources, notices), job.budget.runPoints),
      concurrently(job.budget.threads, (run: Run) => storeRun(run).catch((error: unknown) => job.fail(error))),
    );
    job.signal.throwIfAborted();
  } finally {
    for (const line of notices.lines()) job.notice(line);
  }
  if (store.segments.length === 0) throw noPoints(store);
  return store;
}

function noPoints({ sources }: Store): HermeshError {
  const { skipped } = sources.reduce(addTally, emptyTally());
  const subject =
    sources.length === 1 ? `${sources[0].name}: it holds` : `The ${counted(sources.length, 'input')} hold`;
  return new HermeshError(
    'input',
    `${subject} no points${skipped > 0 ? ` with finite coordinates, only ${counted(skipped, 'point')} without` : ''}.`,
  );
}
