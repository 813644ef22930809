// Cuts a run of fixed-size records into packets.

import { brokenFileError } from '../../core/errors.js';
import { grouped } from '../../core/wording.js';
import type { ByteStream } from '../../io/byte-stream.js';
import { PACKET_BYTES, PACKET_POINTS, type Packet } from './packet.js';
import type { RecordLayout } from './records.js';

export function cutShort(name: string, found: number, declared: number, things: string = 'points'): Error {
  const counts = `${grouped(found)} of the ${grouped(declared)} ${things}`;
  return brokenFileError(name, `truncated: it ends after ${counts} that it declares`);
}

/** Cuts `total` records into packets, or without a total, all that follow. A file that is too short is refused before any work. */
export async function* recordPackets(
  input: ByteStream,
  total: number | undefined,
  layout: RecordLayout,
): AsyncGenerator<Packet & { kind: 'records' }> {
  const available = input.file ? Math.floor((input.file.length - input.position) / layout.size) : Infinity;
  if (total && available < total) throw cutShort(input.name, Math.max(0, available), total);
  const step = Math.max(1, Math.min(PACKET_POINTS, Math.floor(PACKET_BYTES / layout.size)));
  for (let done = 0; done < (total ?? Infinity); done += step) {
    const wanted = Math.min(step, (total ?? Infinity) - done);
    const bytes = await input.slice(wanted * layout.size);
    const count = Math.floor(bytes.length / layout.size);
    if (total ? count < wanted : bytes.length % layout.size > 0)
      throw cutShort(input.name, done + count, total ?? done + count + 1);
    if (count === 0) return;
    yield { kind: 'records', count, bytes, layout, share: total && (done + count) / total };
  }
}
