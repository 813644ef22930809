// The least `--memory` of each kind of output, as the manual gives it.

import { expect, test } from 'vitest';
import { scratch } from '../../support/files.js';
import { dataPath, hermesh } from '../../support/run.js';

test.for([
  ['tileset.json', '--simplify 0.3', 256],
  ['a.ply', '--deviation', 268],
  ['a.glb', '--texture --compress', 300],
  ['a.glb', '--texture --simplify 0.3', 340],
  ['tileset.json', '--texture', 352],
])('%s with %s runs within %iM, and with less is told so', async ([name, flags, least], context) => {
  const words = [
    'reconstruct',
    dataPath(context, 'scans', 'autzen_trim.laz'),
    '-o',
    scratch()(name),
    ...flags.split(' '),
  ];
  const { stdout } = await hermesh([...words, '--json', '--memory', `${least}M`]);
  expect(JSON.parse(stdout).peakMemory).toBeLessThan(least * 2 ** 20);
  for (const less of [least - 1, 100])
    expect((await hermesh([...words, '--memory', `${less}M`])).stderr).toMatch(
      new RegExp(`(--memory|least) ${least}M`),
    );
});
