import { existsSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import Ajv from 'ajv';
import { expect, test } from 'vitest';
import { runPipeline } from '../../src/index.ts';
import { ply, scratch } from '../support/files.js';
import { hash } from '../support/meshes.js';
import { batchHash, ground, LENGTHS } from '../support/projects.js';
import { hermesh } from '../support/run.js';

const here = (name) => fileURLToPath(new URL(`../../${name}`, import.meta.url));
const SCHEMA = JSON.parse(readFileSync(here('pipelines/schema/pipeline.schema.json')));
const meetsSchema = new Ajv().compile(SCHEMA);

test('the published schema is the one in use', async () => {
  expect(JSON.parse((await hermesh(['run', '--schema'])).stdout)).toEqual(SCHEMA);
});

test("flags, inputs and outputs take the place of the file's", async () => {
  const folder = scratch();
  const [own, other] = [1, 2].map((seed) => folder(`job/${seed}.ply`, ply(ground([0, 0, 20, 20], { seed }))));
  const text = `// Saved on Windows\r\n{"inputs": "1.ply", "settings": ${JSON.stringify(LENGTHS)}, "outputs": ["mesh.ply",],}`;
  const file = folder('job/job.json', Buffer.from(`\ufeff${text}`, 'utf16le'));
  expect((await hermesh(['run', file, '--validate'])).code).toBe(0);
  expect(existsSync(folder('job/mesh.ply'))).toBe(false);
  await runPipeline(file);
  expect(hash(readFileSync(folder('job/mesh.ply')))).toBe(await batchHash(own, LENGTHS));
  await hermesh(['run', file, other, '--support', '2', '-o', 'a.ply', '-o', 'b.obj'], '', { cwd: folder() });
  for (const [name, format] of [
    ['a.ply', 'ply'],
    ['b.obj', 'obj'],
  ])
    expect(hash(readFileSync(folder(name)))).toBe(await batchHash(other, { ...LENGTHS, support: 2, format }));
});

test.each([
  ['{\n"settings": {\n"voxel": -1}}', /line 3: settings\.voxel must be a length above 0.*found -1/],
  ['{"voxel": 1}', /no key "voxel".*belongs in "settings"/],
  ['{"settings": {"min-area": 1}}', /Write "minArea"/],
  ['{"outputs": [{"path": "a.ply", "asci": true}]}', /no key "asci" in "outputs".*ascii/],
  ['{"outputs": [{"path": "a.ply", "format": "dwg"}]}', /outputs\.0\.format must be one of/],
  ['{"filters": {"classes": [2, 300]}}', /filters\.classes must be class numbers/],
  ['{"method": "poisson"}', /method must be one of hrbf/],
  ['{"version": 2}', /pipeline version 2/],
  ['[{"type": "readers.las"}]', /for PDAL/],
])('the schema and the command both refuse %s', async (text, message) => {
  expect(meetsSchema(JSON.parse(text))).toBe(false);
  await expect(runPipeline(scratch()('job.json', text))).rejects.toMatchObject({
    kind: 'usage',
    message: expect.stringMatching(message),
  });
});

test.each([
  ['{"inputs": "a",\n"inputs": "b"}', /line 2: "inputs" is given twice/],
  ['{"inputs": "C:\\scans"}', /doubled backslash/],
  ['{"inputs": "C:\\temp\\new.ply"}', /backslash must be doubled/],
  ['{"inputs": "a"\n"outputs": "b"}', /line 2: not JSON: comma expected/],
  ['', /not JSON/],
  ['['.repeat(100_000), /nests over 64/],
  ['{"inputs": "a"}', /no "outputs"/],
  ['{"inputs": "a", "outputs": ["b.ply", "./b.ply"]}', /Two outputs name/],
])('a wrong pipeline is refused with its cause: %#', async (text, message) => {
  const folder = scratch();
  folder('a', '0 0 0\n');
  await expect(runPipeline(folder('job.json', text))).rejects.toThrow(message);
});

test('if one output fails, none appears', async () => {
  const folder = scratch();
  const outputs = [folder('a.ply'), { path: folder('b.ply'), bbox: [90, 90, 91, 91] }];
  await expect(runPipeline({ inputs: folder('scan.ply', ply(ground([0, 0, 20, 20]))), outputs })).rejects.toThrow(
    /No surface/,
  );
  expect(existsSync(folder('a.ply'))).toBe(false);
});
