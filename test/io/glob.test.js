import { expect, onTestFinished, test } from 'vitest';
import { expandGlob } from '../../src/io/glob.ts';
import { scratch } from '../support/files.js';

test('a glob gives sorted names, below folders with any name', async () => {
  const folder = scratch();
  const files = ['site (2)/a/1.ply', 'site (2)/a/2.ply', 'site (2)/b/1.ply'];
  for (const name of [...files.toReversed(), 'site (2)/a/1.xyz']) folder(name, '');
  const paths = files.map((name) => folder(name));
  expect(await expandGlob(folder('site (2)/*/*.ply'))).toEqual(paths);
  expect(await expandGlob(folder('site (2)/{a,b}/1.ply'))).toEqual([paths[0], paths[2]]);
  expect(await expandGlob(folder('none/*.ply'))).toEqual([]);

  const platform = Object.getOwnPropertyDescriptor(process, 'platform');
  onTestFinished(() => void Object.defineProperty(process, 'platform', platform));
  Object.defineProperty(process, 'platform', { value: 'win32' });
  expect(await expandGlob(`${folder('site (2)')}\\a\\*.ply`)).toEqual(paths.slice(0, 2));
});
