import { readdirSync, rmSync, writeFileSync } from 'node:fs';
import { crc32 } from 'node:zlib';
import { expect, test } from 'vitest';
import { putBlob, readBlob, readChecked, removeBlob } from '../../src/store/blobs.ts';
import { loadValue, putValue } from '../../src/store/values.ts';
import { scratch } from '../support/files.js';

test.each(['memory', 'folder'])('a blob in %s is its parts in turn, read from anywhere', async (kind) => {
  const folder = scratch();
  const blob = await putBlob({ kind, path: folder() }, 'key', ...['abc', '', 'defg'].map((text) => Buffer.from(text)));
  const read = Buffer.alloc(3);
  await readBlob(blob, 2, read);
  await removeBlob(blob);
  expect([read.toString(), readdirSync(folder())]).toEqual(['cde', []]);
});

test("a project's blob that is changed, cut short or missing is reported as damaged", async () => {
  const blob = await putBlob({ kind: 'folder', path: scratch()(), isDurable: true }, 'key', Buffer.from('abcd'));
  const read = () => readChecked(blob, 0, Buffer.alloc(4), crc32('abcd'));
  await read();
  writeFileSync(blob.path, 'abxd');
  await expect(read()).rejects.toThrow(/checksum does not match/);
  writeFileSync(blob.path, 'abc');
  await expect(read()).rejects.toThrow(/cut short/);
  rmSync(blob.path);
  await expect(read()).rejects.toThrow(/missing/);
});

test('a value comes back whole, and each array with a buffer of its own size', async () => {
  const shared = new Float64Array(new SharedArrayBuffer(80_000)).map((_, at) => at);
  const value = { part: shared.subarray(5, 8), more: [Int16Array.of(-3), new Map([[1, Number.NaN]]), 'é', -Infinity] };
  const stored = await putValue({ place: { kind: 'memory' }, key: 'key' }, value);
  const loaded = await loadValue(stored);
  expect(loaded).toEqual(value);
  expect([loaded.part.buffer.byteLength, stored.bytes < 200]).toEqual([24, true]);
});
