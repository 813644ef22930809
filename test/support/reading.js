import { writeFileSync } from 'node:fs';
import { cleanBatch } from '../../src/ingest/clean.ts';
import { decodePacket } from '../../src/ingest/formats/decode.ts';
import { readPackets } from '../../src/ingest/formats/index.ts';
import { makeSeekable } from '../../src/ingest/formats/seekable.ts';
import { ByteStream } from '../../src/io/byte-stream.ts';

async function* pieces(bytes, size) {
  for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
}

/** The points that the readers find, as rows of position and then the named columns that are present. With `path`, from a file. */
export async function readPoints(content, { pieceSize = 1 << 16, columns = ['normal'], given, path, ...more } = {}) {
  if (path) writeFileSync(path, content);
  const input = path
    ? ByteStream.ofFile('scan', path)
    : ByteStream.ofChunks('scan', pieces(Buffer.from(content), pieceSize));
  const points = [];
  const notices = [];
  const described = {};
  const context = {
    mostPoints: 1 << 16,
    notice: (notice) => notices.push(notice),
    describe: async (description) => void Object.assign(described, description),
    seekable: (stream) => makeSeekable(stream),
    columns: given,
    ...more,
  };
  let skipped = 0;
  try {
    for await (const packet of readPackets(input, context)) {
      const batch = await decodePacket('scan', packet);
      notices.push(...(batch.notices ?? []));
      skipped += cleanBatch(batch, { name: 'scan', filter: {} }, false).skipped;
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
  return { points, notices, skipped, ...described };
}
