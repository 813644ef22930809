import { execFileSync, execSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, readFileSync, renameSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import Ajv from 'ajv';
import { expect, test } from 'vitest';
import { runPipeline } from '../../../src/index.ts';
import { ply, scratch } from '../../support/files.js';
import { hash, parseObj, parsePly, topology } from '../../support/meshes.js';
import { batchHash, ground, LENGTHS } from '../../support/projects.js';
import { BIN, hermesh, needProgram } from '../../support/run.js';

const here = (name) => fileURLToPath(new URL(`../../../${name}`, import.meta.url));
const SCHEMA = JSON.parse(readFileSync(here('pipelines/schema/pipeline.schema.json')));
const meetsSchema = new Ajv().compile(SCHEMA);

/** A copy of the examples, with the samples that they read. */
function examples(sample) {
  const folder = scratch();
  cpSync(here('pipelines'), folder('pipelines'), { recursive: true, filter: (path) => !path.endsWith('out') });
  folder('package.json', '{"type": "module"}');
  execFileSync(process.execPath, [folder(`samples/${sample}.js`, readFileSync(here(`samples/${sample}.js`)))]);
  async function run(name) {
    expect(meetsSchema(JSON.parse(readFileSync(folder(`pipelines/${name}.json`))))).toBe(true);
    const { code, stdout, stderr } = await hermesh(['run', folder(`pipelines/${name}.json`), '--json']);
    expect(code, stderr).toBe(0);
    return JSON.parse(stdout);
  }
  return { folder, run, out: (name) => readFileSync(folder(`pipelines/out/${name}`)) };
}

test('the object example writes one mesh twice, and a report', async () => {
  const { run, out } = examples('make-sample');
  const { triangles } = await run('object');
  const mesh = parsePly(out('knot.ply'));
  expect([mesh.faces.length, mesh.names.at(-1)]).toEqual([triangles, 'confidence']);
  expect(String(parseObj(out('knot.obj')).faces) === String(mesh.faces)).toBe(true);
  expect(JSON.parse(out('knot-fit.json')).coverage).toBeGreaterThan(0.99);
});

test('the town example stands its houses on the ground, and crops one plot', async () => {
  const { run, out } = examples('make-town');
  expect((await run('town')).crs).toBe('EPSG:32631');
  const plot = parseObj(out('plot.obj'));
  expect(topology(plot).components).toBe(1);
  expect(plot.vertices.filter(([x, y]) => x < 598030 || x > 598060 || y < 5762030 || y > 5762060)).toEqual([]);
  expect(plot.vertices.some(([, , z]) => z > 12)).toBe(true);
});

test('the survey example does only what is new', async () => {
  const { folder, run, out } = examples('make-town');
  renameSync(folder('samples/town/strip-3.csv'), folder('late.csv'));
  expect((await run('growing-survey')).points).toBe(54_000);
  renameSync(folder('late.csv'), folder('samples/town/strip-3.csv'));
  const { points, tiles, tilesUpdated } = await run('growing-survey');
  expect([points, tilesUpdated > 0, tilesUpdated < tiles]).toEqual([81_000, true, true]);
  expect((await run('growing-survey')).tilesUpdated).toBe(0);
  const { settings } = JSON.parse(readFileSync(folder('pipelines/growing-survey.json')));
  expect(hash(out('survey.ply'))).toBe(await batchHash(folder('samples/town'), settings));
});

test('the PDAL example gives ground without holes', (context) => {
  needProgram(context, 'pdal');
  const { folder, out } = examples('make-town');
  execSync(`pdal pipeline pdal/ground.json | "${process.execPath}" "${BIN}" run from-pdal.json -q`, {
    cwd: folder('pipelines'),
  });
  const mesh = parsePly(out('ground.ply'));
  expect(topology(mesh).components).toBe(1);
  expect(mesh.vertices.some(([x, y]) => Math.hypot(x - 598043, y - 5762045) < 1)).toBe(true);
  expect(mesh.vertices.every(([, , z]) => z < 6)).toBe(true);
});

const LAS = ['offset_x=auto', 'offset_y=auto', 'scale_z=0.001', 'a_srs=EPSG:32631'];

test.for([
  ['LAS 1.4', 'las', LAS],
  ['LAS 1.2', 'las', [...LAS, 'minor_version=2', 'dataformat_id=1']],
  ['LAZ', 'las', [...LAS, 'compression=true']],
  ['text', 'text', []],
])('PDAL pipes %s into reconstruct -', async ([, writer, options], context) => {
  needProgram(context, 'pdal');
  const { folder } = examples('make-town');
  const flags = options.map((option) => `--writers.${writer}.${option}`).join(' ');
  const translate = (target) => `pdal translate samples/town/strip-1.csv ${target} -w writers.${writer} ${flags}`;
  const shell = (line) => execSync(line, { cwd: folder(), stdio: 'pipe', maxBuffer: 1 << 24 });
  mkdirSync(folder('saved'));
  shell(translate('saved/points'));
  const summary = shell(`${translate('STDOUT')} | "${process.execPath}" "${BIN}" reconstruct - -o mesh.ply --json`);
  expect(JSON.parse(summary)).toMatchObject({ points: 27_000, crs: writer === 'las' ? 'EPSG:32631' : null });
  expect(hash(readFileSync(folder('mesh.ply')))).toBe(await batchHash(folder('saved')));
  if (writer === 'las')
    await expect(batchHash(shell(translate('STDOUT')).subarray(0, -1))).rejects.toThrow(/truncated/);
});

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
  await expect(runPipeline(scratch()('job.json', text))).rejects.toThrow(message);
});

test('if one output fails, none appears', async () => {
  const folder = scratch();
  const outputs = [folder('a.ply'), { path: folder('b.ply'), bbox: [90, 90, 91, 91] }];
  await expect(runPipeline({ inputs: folder('scan.ply', ply(ground([0, 0, 20, 20]))), outputs })).rejects.toThrow(
    /No surface/,
  );
  expect(existsSync(folder('a.ply'))).toBe(false);
});
