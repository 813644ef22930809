import { cleanBatch } from '../../src/prepare/clean.ts';
import { ByteStream } from '../../src/read/byte-stream.ts';
import { decodePacket } from '../../src/read/decode.ts';
import { readPackets } from '../../src/read/formats.ts';

async function* pieces(bytes, size) {
  for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
}

/** The points that the readers find, as rows of position and then the named columns that are present. */
export async function readPoints(content, { pieceSize = 1 << 16, path, columns = ['normal'], ...options } = {}) {
  const input = path
    ? ByteStream.ofFile('scan', path)
    : ByteStream.ofChunks('scan', pieces(Buffer.from(content), pieceSize));
  const points = [];
  const notices = [];
  let skipped = 0;
  try {
    for await (const packet of readPackets(input, { ...options, notice: (notice) => notices.push(notice) })) {
      const batch = await decodePacket('scan', packet);
      skipped += cleanBatch(batch).skipped;
      const arrays = ['position', ...columns].flatMap((name) => (batch.columns[name] ? [batch.columns[name]] : []));
      for (let point = 0; point < batch.count; point++) {
        points.push(
          arrays.flatMap((values) => [
            ...values.subarray((point * values.length) / batch.count, ((point + 1) * values.length) / batch.count),
          ]),
        );
      }
    }
  } finally {
    input.close();
  }
  return { points, notices, skipped };
}
