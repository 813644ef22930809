import { execFileSync, execSync } from 'node:child_process';
import { cpSync, mkdirSync, readFileSync, renameSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import Ajv from 'ajv';
import { expect, test } from 'vitest';
import { scratch } from '../../support/files.js';
import { hash, parseObj, parsePly, topology } from '../../support/meshes.js';
import { batchHash } from '../../support/projects.js';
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
