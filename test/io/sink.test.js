import { lstatSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { expect, test } from 'vitest';
import { openSink } from '../../src/io/sink.ts';
import { scratch } from '../support/files.js';

async function sinkWith(path, ...texts) {
  const sink = openSink(path, expect.unreachable);
  for (const text of texts) await sink.write(new TextEncoder().encode(text));
  return sink;
}

test('a file is replaced whole when it is committed, and not before', async () => {
  const folder = scratch();
  const sink = await sinkWith(folder('a.ply', 'earlier'), '?? one', ' two');
  await sink.rewriteStart(Buffer.from('2:'));
  expect(readFileSync(folder('a.ply'), 'utf8')).toBe('earlier');
  await sink.commit();
  await sink.close();
  expect([readdirSync(folder()), readFileSync(folder('a.ply'), 'utf8')]).toEqual([['a.ply'], '2: one two']);
});

test('what is closed without a commit leaves nothing', async () => {
  const folder = scratch();
  await (await sinkWith(folder('a.ply'), 'half')).close();
  expect(readdirSync(folder())).toEqual([]);
});

test.skipIf(process.platform === 'win32')('a link is written through, and stays a link', async () => {
  const folder = scratch();
  symlinkSync(folder('far/a.ply', 'earlier'), folder('link.ply'));
  await (await sinkWith(folder('link.ply'), 'later')).commit();
  expect(lstatSync(folder('link.ply')).isSymbolicLink()).toBe(true);
  expect(readFileSync(folder('far/a.ply'), 'utf8')).toBe('later');
});

test('a folder is refused, whether it exists or is only spelt as one', () => {
  const folder = scratch();
  for (const path of [folder(), `${folder('new')}/`]) expect(() => openSink(path, () => {})).toThrow(/it is a folder/);
});
