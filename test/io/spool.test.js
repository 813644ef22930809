import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ScratchFile, Spool } from '../../src/io/spool.ts';
import { TempFolder } from '../../src/io/temp-folder.ts';
import { scratch } from '../support/files.js';

test('a spool keeps its order across memory and disk', async () => {
  const temp = new TempFolder(scratch()());
  const steps = fc.array(fc.option(fc.uint8Array({ maxLength: 40 }), { freq: 3 }), { maxLength: 60 });
  const property = fc.asyncProperty(steps, async (actions) => {
    const spool = new Spool(new ScratchFile(temp, 'spool', 60), { bytes: 50 });
    const queue = [];
    for (const bytes of [...actions, ...actions.map(() => null)]) {
      if (bytes) {
        queue.push(bytes.join());
        await spool.push(bytes.slice());
      } else expect((await spool.shift())?.join()).toBe(queue.shift());
    }
    await spool.close();
  });
  await fc.assert(property, { seed: 1 });
});

test('a spool that never runs empty gives its disk back as it is read', async () => {
  const temp = new TempFolder(scratch()());
  const spool = new Spool(new ScratchFile(temp, 'spool', 100), { bytes: 0 });
  for (let turn = 0; turn < 200; turn++) {
    await spool.push(new Uint8Array(50).fill(turn));
    if (turn >= 4) expect((await spool.shift())[49]).toBe(turn - 4);
  }
  const sizes = readdirSync(temp.path).map((name) => statSync(join(temp.path, name)).size);
  expect(sizes.reduce((sum, size) => sum + size)).toBe(spool.bytes);
  await spool.close();
});

test('a scratch file that is closed during a write finishes that first, and leaves nothing', async () => {
  const temp = new TempFolder(scratch()());
  const file = new ScratchFile(temp, 'spool');
  const [stretch] = await Promise.all([file.put(new Uint8Array(1 << 22)), file.close()]);
  expect(stretch.length).toBe(1 << 22);
  expect(readdirSync(temp.path)).toEqual([]);
  await expect(file.put(new Uint8Array(1))).rejects.toThrow('after it was closed');
});
