import { expect, onTestFinished, test } from 'vitest';
import { ByteStream } from '../../src/io/byte-stream.ts';
import { scratch } from '../support/files.js';
import { seeded } from '../support/shapes.js';

const random = seeded(1);
const BYTES = Buffer.alloc(600_000).map(() => 256 * random());

async function* pieces(size) {
  for (let at = 0; at < BYTES.length; at += size) yield Buffer.from(BYTES.subarray(at, at + size));
}

test.each([
  ['a file', () => ByteStream.ofFile('scan', scratch()('scan', BYTES))],
  ['a pipe of small pieces', () => ByteStream.ofChunks('scan', pieces(61))],
  ['a pipe of large pieces', () => ByteStream.ofChunks('scan', pieces(250_000))],
])('peeking, taking and skipping in %s give the bytes at that place, and fewer at the end', async (_, open) => {
  const [stream, choose] = [open(), seeded(2)];
  onTestFinished(() => stream.close());
  for (let at = 0; at < BYTES.length; ) {
    const [action, length] = [['peek', 'take', 'skip'][Math.floor(3 * choose())], Math.floor(90_000 ** choose())];
    const [found, expected] = [await stream[action](length), BYTES.subarray(at, at + length)];
    expect(action === 'skip' ? found === expected.length : found.equals(expected), `${action} at ${at}`).toBe(true);
    if (action !== 'peek') at += expected.length;
  }
  expect([(await stream.take(1)).length, await stream.skip(1)]).toEqual([0, 0]);
});
