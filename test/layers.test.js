import { readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { expect, test } from 'vitest';

/** A folder may import only from those before it. */
const LAYERS = 'core storage math kernel crs store read mesh prepare methods write project run viewer cli'.split(' ');

test('imports point one way', () => {
  const source = new URL('../src/', import.meta.url);
  const files = readdirSync(source, { recursive: true })
    .map((name) => name.replaceAll('\\', '/'))
    .filter((name) => /\/.*\.ts$/.test(name));
  const layerOf = (path) => LAYERS.indexOf(path.split('/')[0]);
  const backwards = files.flatMap((file) =>
    [...readFileSync(new URL(file, source), 'utf8').matchAll(/(?:from |import\()'(\.[^']+)'/g)]
      .map(([, path]) => posix.join(posix.dirname(file), path))
      .filter((path) => layerOf(path) > layerOf(file))
      .map((path) => `${file} imports ${path}`),
  );
  expect(files.filter((file) => layerOf(file) < 0)).toEqual([]);
  expect(backwards).toEqual([]);
});
