// Windows refuses a rename while a viewer or a virus scanner has the file open.

import { existsSync, promises } from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { expect, onTestFinished, test } from 'vitest';
import { reconstruct } from '../../src/index.ts';
import { ply, scratch } from '../support/files.js';
import { ground, opened } from '../support/projects.js';

test('a file that is held open for a moment is replaced all the same', async () => {
  const [real, refused] = [promises.rename, new Set()];
  promises.rename = async (from, to) => {
    if (refused.size === refused.add(from).size) return real(from, to);
    throw Object.assign(new Error('operation not permitted'), { code: 'EPERM' });
  };
  syncBuiltinESMExports();
  onTestFinished(() => {
    promises.rename = real;
    syncBuiltinESMExports();
  });
  const [folder, scan] = [scratch(), ply(ground([0, 0, 20, 20]))];
  for (const name of ['a.ply', 'tileset.json']) await reconstruct(scan, folder(name));
  await (await opened(folder('site'))).add(scan);
  expect(['a.ply', 'tileset.json', 'site/project.json'].filter((name) => existsSync(folder(name)))).toHaveLength(3);
  expect(refused.size).toBeGreaterThanOrEqual(5);
});
