import { existsSync, utimesSync } from 'node:fs';
import { expect, test } from 'vitest';
import { Claim, claimToWrite, liveClaims } from '../../../src/project/format/claims.ts';
import { scratch } from '../../support/files.js';

test('a second writer waits for the first, and says for whom, but not for a reader', async () => {
  const project = scratch()('project');
  const reader = new Claim(project, 'reader');
  const first = await claimToWrite(project, undefined, () => expect.unreachable());
  const awaited = [];
  const second = await claimToWrite(project, undefined, (pid) => {
    awaited.push(pid);
    first.close();
  });
  expect(awaited).toEqual([String(process.pid)]);
  expect(liveClaims(project, 'writer').map(({ path }) => path)).toEqual([second.path]);
  for (const claim of [reader, second]) claim.close();
});

test("another machine's claim stands until it goes untouched", () => {
  const folder = scratch();
  const path = folder('project/claims/writer.1.2.3.tag', '');
  expect(liveClaims(folder('project'), 'writer')).toEqual([{ path, pid: '2' }]);
  utimesSync(path, 1, 1);
  expect([liveClaims(folder('project'), 'writer'), existsSync(path)]).toEqual([[], false]);
});
