import { readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { afterAll, expect, onTestFinished, test } from 'vitest';
import { reconstruct } from '../../dist/index.js';
import { CHROMIUM, launch, visit } from '../support/browser.js';
import { ply, scratch } from '../support/files.js';
import { ground, LENGTHS, opened } from '../support/projects.js';
import { hermesh, need, start, until } from '../support/run.js';

const NAMES = ['x', 'y', 'z', 'nx', 'ny', 'nz', 'red', 'green', 'blue'];
const survey = (box, options) =>
  ply(
    ground(box, options).map(([x, y, ...rest]) => [500_000 + x, 5_400_000 + y, ...rest, 250, 20, 250]),
    { names: NAMES },
  );
const SURVEY = survey([0, 0, 40, 30]);
const OPTIONS = { ...LENGTHS, crs: 'EPSG:32632' };
const grouped = (count) => count.toLocaleString('en');

let browser;
afterAll(async () => (await browser)?.close());

async function serve(target) {
  const { child } = start(['view', target]);
  onTestFinished(() => void child.kill());
  return String(await new Promise((done) => child.stdout.once('data', done))).trim();
}

async function view(context, target) {
  need(context, CHROMIUM, 'put chromium on the PATH, or name it in HERMESH_CHROMIUM');
  browser ??= launch();
  const url = await serve(target);
  const tab = await visit(await browser, url);
  onTestFinished(async () => {
    await tab.page.close();
    expect([tab.errors, tab.responses.filter((response) => !response.url.startsWith(url))]).toEqual([[], []]);
  });
  return tab;
}

test('a mesh is drawn, with its colourings, wireframe, orbit, fit, counts and scale', async (context) => {
  const name = process.platform === 'win32' ? 'mesh.ply' : '<img src=x onerror=alert(1)>.ply';
  const path = scratch()(name);
  const { triangles, vertices } = await reconstruct(SURVEY, path, { ...OPTIONS, confidence: true });
  const { page, look, counts } = await view(context, path);
  const first = await look('mesh');
  const strongest = ({ colour }) => colour.indexOf(Math.max(...colour));
  expect([first.covered > 0.1, first.colour[1] < first.colour[0] / 4]).toEqual([true, true]);
  expect([await counts(), await page.textContent('#name')]).toEqual([
    `${grouped(triangles)} triangles · ${grouped(vertices)} vertices`,
    name,
  ]);
  expect(await page.textContent('#scale')).toBe('10 units');

  await page.selectOption('#colour', 'height');
  expect(strongest(await look('height'))).toBe(1);
  await page.selectOption('#colour', 'confidence');
  expect(strongest(await look('confidence'))).toBe(2);
  await page.mouse.move(450, 400);
  await page.mouse.wheel(0, -2000);
  const close = await look('close');
  await page.check('#wireframe');
  expect((await look('wireframe')).covered).toBeLessThan(0.7 * close.covered);
  await page.uncheck('#wireframe');
  await page.click('#fit');
  expect((await look('fit')).covered).toBeCloseTo(first.covered, 3);
  await page.mouse.move(450, 400);
  await page.mouse.down();
  await page.mouse.move(450, 360);
  expect((await look('orbit')).covered).toBeLessThan(0.8 * first.covered);
});

test('every format looks alike, at a northing of 5,400,000', async (context) => {
  const folder = scratch();
  const looks = [];
  for (const [name, options] of [
    ['a.ply'],
    ['b.ply', { ascii: true }],
    ['c.obj'],
    ['d.glb'],
    ['e.glb', { compress: true }],
    ['f.stl'],
  ]) {
    const { triangles } = await reconstruct(SURVEY, folder(name), { ...OPTIONS, ...options });
    const { page, look, counts, settled } = await view(context, folder(name));
    await settled();
    await page.selectOption('#colour', 'height');
    looks.push(await look(name));
    expect(await counts()).toContain(`${grouped(triangles)} triangles`);
    expect(looks.at(-1)).toEqual({
      covered: expect.closeTo(looks[0].covered, 3),
      colour: looks[0].colour.map((value) => expect.closeTo(value, 0)),
    });
  }
});

test('finer tiles load on zoom', async (context) => {
  const folder = scratch();
  await reconstruct(survey([0, 0, 250, 200], { houses: true }), folder('tileset.json'), OPTIONS);
  const { page, look, responses } = await view(context, folder());
  const leaves = () => responses.filter(({ url }) => url.includes('/tiles/0_')).length;
  expect([(await look('far')).covered > 0.1, leaves(), await page.textContent('#scale')]).toEqual([true, 0, '50 m']);
  await page.mouse.move(450, 300);
  await page.mouse.wheel(0, -4000);
  await until(() => leaves() > 0);
  expect((await look('near')).covered).toBeGreaterThan(0.5);
});

test('a project changes on the page after an add, which fetches only the tiles replaced', async (context) => {
  const folder = scratch();
  const project = await opened(folder('project'), { ...OPTIONS, tile: 32 });
  await project.add([survey([0, 0, 90, 20]), survey([0, 20, 20, 60])]);
  const { look, counts, responses } = await view(context, folder('project'));
  const before = await look('project');
  const asked = responses.length;
  const { stdout } = await hermesh(['add', folder('project'), '-', '--json'], survey([50, 20, 90, 60]));
  const { points, tiles, tilesUpdated } = JSON.parse(stdout);
  await until(async () => (await counts()).includes(`${tiles} tiles · ${grouped(points)} points`));
  expect((await look('project-grown')).covered).toBeGreaterThan(1.3 * before.covered);
  expect([responses.length - asked, tilesUpdated < tiles]).toEqual([tilesUpdated, true]);
});

test('the server is on loopback, answers only to its own name, and serves nothing but its target', async () => {
  const folder = scratch();
  await reconstruct(SURVEY, folder('out/tileset.json'), OPTIONS);
  const tileset = JSON.parse(readFileSync(folder('out/tileset.json')));
  tileset.root.children = ['../secret.glb', 'link.glb', folder('secret.glb', 'secret')].map((uri) => ({
    content: { uri },
  }));
  writeFileSync(folder('out/tileset.json'), JSON.stringify(tileset));
  symlinkSync(folder('secret.glb'), folder('out/link.glb'));
  folder('out/notes.json', '{}');
  const { hostname, port } = new URL(await serve(folder('out')));
  const status = (path, more) =>
    new Promise((done) =>
      request({ hostname, port, path, ...more }, (response) => done(response.resume().statusCode)).end(),
    );

  expect([hostname, await status('/'), await status(`/data/${tileset.root.content.uri}`)]).toEqual([
    '127.0.0.1',
    200,
    200,
  ]);
  for (const host of ['example.com', `localhost.example.com:${port}`])
    expect(await status('/', { headers: { host } })).toBe(403);
  const outside = [
    '/data/../secret.glb',
    '/data/%2e%2e%2fsecret.glb',
    '/data/link.glb',
    `/data/${folder('secret.glb')}`,
    '/data/notes.json',
    '/../package.json',
    '/events',
  ];
  for (const path of outside) expect([path, await status(path)]).toEqual([path, 404]);
  expect([await status('/data/%'), await status('/', { method: 'POST' })]).toEqual([400, 405]);
  expect(await hermesh(['view', folder('out'), '--port', port])).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/is in use/),
  });
  expect((await hermesh(['view', folder('scan.las', '')])).stderr).toMatch(/run hermesh reconstruct first/);
});
