// The built library, in a host process of its own.

import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { ply, scratch } from '../support/files.js';
import { sphere } from '../support/shapes.js';

const FILE = ply(sphere(5000));
const nodeWords = (script, ...words) => ['--input-type=module', '-e', script, ...words];

test("near its budget the library collects garbage, and leaves its host's flags and globals alone", () => {
  const script = `import { cachedDataVersionTag } from 'node:v8';
    import { runInNewContext } from 'node:vm';
    import { Session } from 'node:inspector';
    import { mesh } from 'hermesh';
    const [flags, globals] = [cachedDataVersionTag(), Object.keys(globalThis).join()];
    const ballast = Buffer.alloc(200 << 20, 1);
    const held = [];
    let collections = 0;
    const { post } = Session.prototype;
    Session.prototype.post = function (method, done) {
      post.call(this, method, (error) => done(error || collections++));
    };
    await mesh(process.argv[1], { memory: '256M', tile: 32, onProgress: () => held.push(Buffer.alloc(8 << 20)) });
    console.log(cachedDataVersionTag() === flags, Object.keys(globalThis).join() === globals, runInNewContext('typeof gc'), collections > 0, ballast[0]);`;
  expect(
    spawnSync(process.execPath, nodeWords(script, scratch()('scan.ply', FILE)), { encoding: 'utf8' }),
  ).toMatchObject({
    stdout: 'true true undefined true 1\n',
    stderr: '',
  });
});
