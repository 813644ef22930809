// Projected systems in each of their spellings, against PROJ's own programs.
// HERMESH_SYSTEMS=640 makes the sweep that docs/coordinates.md reports.

import { execFileSync, spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { parseCrs } from '../../../src/crs/crs.ts';
import { isSameCrs, toWgs84 } from '../../../src/crs/transform.ts';
import { need } from '../../support/run.js';
import { seeded } from '../../support/shapes.js';

const SYSTEMS = Number(process.env.HERMESH_SYSTEMS ?? 30);
const SEED = Number(process.env.HERMESH_SEED ?? 1);
const env = { ...process.env, PROJ_NETWORK: 'OFF' };
const run = (program, words, input) => spawnSync(program, words, { env, input, encoding: 'utf8' }).stdout;
const numbersIn = (text) => text.trim().split(/\s+/).slice(0, 2).map(Number);

/** In metres, between two of longitude and latitude. */
function distance([lonA, latA], [lonB, latB]) {
  return 111_200 * Math.hypot((((lonA - lonB + 540) % 360) - 180) * Math.cos((latA * Math.PI) / 180), latA - latB);
}

/** Its spellings, a place in the middle of its area, and where each of PROJ's transformations without a grid puts that. */
function askProj(code) {
  const text = run('projinfo', [`EPSG:${code}`, '-o', 'PROJ,WKT2:2019,WKT1:GDAL,WKT1:ESRI', '--single-line']);
  const spellings = [`EPSG:${code}`, ...text.split('\n').filter((line) => /^(\+proj|PROJCR?S)/.test(line))];
  const [south, west, north, east] = /BBOX\[(.*?)\]/.exec(text)[1].split(',').map(Number);
  const middle = [west + ((east - west + 360) % 360 || 360) / 2, (south + north) / 2];
  const official = numbersIn(run('cs2cs', ['-f', '%.4f', 'EPSG:4326', `EPSG:${code}`], `${middle[1]} ${middle[0]}`));
  // Files hold easting first, whatever the official order.
  const isSwapped =
    /AXIS\["(northing[^"]*|\(?[NX]\)?)",north,ORDER\[1\]|AXIS\["northing[^"]*",\w+,MERIDIAN.*?ORDER\[1\]/.test(text);
  const bbox = [middle[0] - 1e-4, middle[1] - 1e-4, middle[0] + 1e-4, middle[1] + 1e-4].map((value, at) =>
    at % 2 === 0 && value > 180 ? value - 360 : value,
  );
  const listed = run('projinfo', [
    '-s',
    `EPSG:${code}`,
    '-t',
    'EPSG:4326',
    '-o',
    'PROJ',
    '--single-line',
    '--grid-check',
    'discard_missing',
    '--spatial-test',
    'intersects',
    '--bbox',
    bbox.join(),
  ]);
  const operations = listed
    .split(/^Operation No.*$/m)
    .filter((each) => each.includes('+proj=') && !each.includes('grids='));
  const real = operations.filter((each) => !/ballpark/i.test(each));
  const answers = (real.length > 0 ? real : operations).map((each) =>
    numbersIn(
      run(
        'cct',
        ['-d', '9', '-z', '0', '-t', '0', ...each.match(/^\+proj=.*/m)[0].split(' ')],
        `${official.join(' ')}\n`,
      ),
    ).reverse(),
  );
  // A PROJ string may not name its datum, and then PROJ has its own answer for that spelling.
  const words = spellings.find((spelling) => spelling.startsWith('+proj'));
  const place = isSwapped ? official.toReversed() : official;
  const ofWords =
    words &&
    run('cs2cs', ['-f', '%.9f', ...`${words} +to +proj=longlat +datum=WGS84`.split(' ')], `${place.join(' ')}\n`);
  return {
    spellings,
    unshifted: words && !/towgs84|datum=/.test(words) ? [numbersIn(ofWords)] : [],
    place,
    answers: answers.filter((answer) => answer.filter(Number.isFinite).length === 2),
  };
}

test('projected systems land where PROJ puts them, or say that they cannot', {
  timeout: 3_600_000,
}, async (context) => {
  need(context, !spawnSync('projinfo', []).error, "put PROJ's programs on the PATH");
  const random = seeded(SEED);
  const codes = [
    ...execFileSync('projinfo', ['--list-crs', 'projected', '--authority', 'EPSG'], { encoding: 'utf8' }).matchAll(
      /^EPSG:(\d+)/gm,
    ),
  ];
  const chosen = codes.map(([, code]) => [random(), code]).sort((a, b) => a[0] - b[0]);
  const [silent, different, told] = [[], [], []];
  let [systems, placed] = [0, 0];
  for (const [, code] of chosen) {
    const { spellings, place, answers, unshifted } = askProj(code);
    if (answers.length === 0) continue;
    const all = spellings.map(parseCrs);
    for (const [at, crs] of all.entries()) {
      const name = `${code} as ${spellings[at].slice(0, 32)}`;
      const transform = await toWgs84(crs, place);
      const own = spellings[at].startsWith('+proj') ? [...answers, ...unshifted] : answers;
      const off = Math.min(...own.map((answer) => (transform ? distance(transform.apply(place), answer) : Infinity)));
      if (off < 5) placed++;
      else (!transform || transform.note ? told : silent).push(`${name}: ${off.toFixed(0)} m`);
      for (const other of all.slice(0, at)) if (!(await isSameCrs(crs, other))) different.push(name);
    }
    if (++systems === SYSTEMS) break;
  }
  const total = placed + told.length + silent.length;
  if (process.env.HERMESH_SYSTEMS) console.log({ systems, total, placed, told: told.join('\n') });
  expect({ silent, different: [...new Set(different)] }).toEqual({ silent: [], different: [] });
  expect(placed / total).toBeGreaterThan(0.98);
  expect(systems).toBe(SYSTEMS);
});
