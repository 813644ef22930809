// Whatever happens to one file of a project, repair gives the mesh of the sources that survive.

import { cpSync, existsSync, readdirSync, readFileSync, rmSync, statSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { openProject, repair } from '../../../src/index.ts';
import { hashesIn } from '../../support/cluster.js';
import { ply, scratch } from '../../support/files.js';
import { bare, batchHash, exportHash, ground, LENGTHS, opened } from '../../support/projects.js';
import { hermesh } from '../../support/run.js';

const DAMAGES = {
  cut: (path) => truncateSync(path, statSync(path).size >> 1),
  changed(path) {
    const bytes = readFileSync(path);
    for (let at = 0; at < 4; at++) bytes[(bytes.length >> 1) + at] ^= 0x11;
    writeFileSync(path, bytes);
  },
  deleted: (path) => rmSync(path),
};

const OUTLINE = JSON.stringify({
  type: 'Polygon',
  coordinates: [
    [
      [-200, -200],
      [200, -200],
      [200, 11],
      [-200, 11],
    ],
  ],
});

/** Three sources in two segments, with a graph and an outline. */
async function built(folder) {
  const files = [0, 15, 30].map((left) => folder(`${left}.ply`, ply(bare(ground([left, 0, left + 15, 12])))));
  const options = { ...LENGTHS, orient: 'propagate', clip: folder('area.geojson', OUTLINE) };
  const project = await opened(folder('whole'), { ...options, tile: 32 });
  await project.add(files.slice(0, 2));
  await project.add(files[2]);
  const names = ['project.json', 'project.spare', ...readdirSync(folder('whole/data')).map((name) => `data/${name}`)];
  return { files, options, names };
}

test.each(Object.keys(DAMAGES))('each file in turn is %s', async (kind) => {
  const folder = scratch();
  const { files, options, names } = await built(folder);
  expect(new Set(names.map((name) => name.split('.').at(-1)))).toEqual(
    new Set(['json', 'spare', 'points', 'patch', 'graph', 'geojson']),
  );
  const expected = new Map();
  for (const [at, name] of names.entries()) {
    const path = folder(`copy-${at}`);
    cpSync(folder('whole'), path, { recursive: true });
    DAMAGES[kind](join(path, name));
    if (name !== 'project.spare' || kind !== 'deleted')
      await expect(openProject(path).then((project) => project.status({ verify: true }))).rejects.toThrow(
        /hermesh repair/,
      );
    const { lost } = await repair(path);
    expect(lost.length > 0, name).toBe(name.endsWith('.points'));
    const left = files.filter((file) => !lost.some((source) => source.name === file));
    if (!expected.has(left.join())) expected.set(left.join(), await batchHash(left, options));
    const project = await opened(path);
    await project.status({ verify: true });
    expect(existsSync(join(path, 'project.spare'))).toBe(true);
    expect(await exportHash(project), name).toBe(expected.get(left.join()));
    if (lost.length === 0) continue;
    await project.add(lost.map((source) => source.name));
    expect(await exportHash(project)).toBe(expected.get(files.join()));
  }
});

test('a repair that is stopped changes nothing, and the command names what was lost', async () => {
  const folder = scratch();
  const { names } = await built(folder);
  rmSync(folder(`whole/${names.findLast((name) => name.endsWith('.points'))}`));
  const before = hashesIn(folder('whole'));
  const stop = new AbortController();
  await expect(
    repair(folder('whole'), { signal: stop.signal, onProgress: ({ stage }) => stage === 'mesh' && stop.abort() }),
  ).rejects.toThrow();
  expect(hashesIn(folder('whole'))).toEqual(before);
  const { code, stderr } = await hermesh(['repair', folder('whole')]);
  expect([code, stderr]).toEqual([0, expect.stringMatching(/lost: .*30\.ply, [\d,]+ points/)]);
  expect((await repair(folder('whole'))).damaged).toEqual([]);
});

test('an outline that is gone for good still lets the project export, and adds ask for it', async () => {
  const folder = scratch();
  const { names } = await built(folder);
  rmSync(folder(`whole/${names.find((name) => name.endsWith('.geojson'))}`));
  rmSync(folder('area.geojson'));
  await repair(folder('whole'));
  const project = await opened(folder('whole'));
  await exportHash(project);
  const more = ply(bare(ground([45, 0, 50, 12])));
  await expect(project.add(more)).rejects.toThrow(/lost its copy of the outline/);
  expect((await project.add(more, { clip: folder('found.geojson', OUTLINE) })).added).toHaveLength(1);
});

test('without either manifest, no command takes the folder for a new project', async () => {
  const folder = scratch();
  const { files } = await built(folder);
  for (const name of ['project.json', 'project.spare']) rmSync(folder(`whole/${name}`));
  const before = hashesIn(folder('whole'));
  expect((await hermesh(['add', folder('whole'), files[0]])).stderr).toMatch(/project.json is damaged: it is missing/);
  await expect(repair(folder('whole'))).rejects.toThrow(/neither a sound/);
  expect(hashesIn(folder('whole'))).toEqual(before);
});
