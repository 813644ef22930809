// Workers paint from photos that only the coordinator has a path to.

import { appendFileSync, readFileSync } from 'node:fs';
import { writeArrayBuffer } from 'geotiff';
import { PNG } from 'pngjs';
import { expect, test } from 'vitest';
import { clusterFor, hashesIn, sharedS3, summaryOf } from '../../../support/cluster.js';
import { ply, scratch } from '../../../support/files.js';
import { colourError, photoIn, ROWS } from '../../../support/painted.js';
import { texelsOf } from '../../../support/textures.js';

const s3For = sharedS3();

/** The photo's western half, with enough after its pixels that a bucket takes it in parts. */
function westernTiff(folder, png) {
  const { width, height, data } = PNG.sync.read(readFileSync(png));
  const values = data.filter((_, at) => at % 4 < 3 && (at >> 2) % width < width / 2);
  const tags = { width: width / 2, height, ModelPixelScale: [0.25, 0.25, 0], ModelTiepoint: [0, 0, 0, -5, 35, 0] };
  const path = folder(
    'west.tif',
    Buffer.from(writeArrayBuffer(new Uint8Array(values), { ...tags, ProjectedCSTypeGeoKey: 32632 })),
  );
  appendFileSync(path, Buffer.alloc(33 << 20));
}

test.for(['a folder', 'S3'])('photos give the local bytes with %s as the store', async (kind, context) => {
  const folder = scratch();
  const env = kind === 'S3' ? (await s3For(context)).env : undefined;
  const { flags } = await clusterFor(context, env ? 's3://scans/photos' : folder('store'), 1, env);
  westernTiff(folder, photoIn(folder, 'all'));
  const words = ['reconstruct', folder('scan.ply', ply(ROWS)), '--ortho', 'west.tif', '--ortho', 'all.png'];
  for (const [where, more] of Object.entries({ here: [], there: flags })) {
    for (const name of ['a.glb', 'a.ply', 'tileset.json'])
      await summaryOf([...words, '-o', folder(`${where}/${name}`, ''), ...more], env, '', folder());
  }
  expect(hashesIn(folder('there'))).toEqual(hashesIn(folder('here')));
  expect(colourError(await texelsOf(readFileSync(folder('there/a.glb'))))).toBeLessThan(4);
});
