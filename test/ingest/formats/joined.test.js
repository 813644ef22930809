// What is wrapped round a format, or follows it, is never passed over in silence.

import { expect, test } from 'vitest';
import { info } from '../../../src/index.ts';
import { ply, scratch, table } from '../../support/files.js';
import { las } from '../../support/las.js';
import { readPoints } from '../../support/reading.js';
import { POINTS, SPECIMENS } from '../../support/specimens.js';

const MUST_JOIN = /PLY|LAS|PCD|XYZ|gzip|NDJSON|PTX|PTS/;
const pointsOf = async (...words) => (await readPoints(...words)).points.map((point) => point.slice(0, 3));

test.for(SPECIMENS)('two of $name, joined, give all points or a refusal', async ({ name, bytes, seal }) => {
  const joined = Buffer.concat([seal(bytes), seal(bytes)]);
  for (const way of [{ pieceSize: 61 }, { path: scratch()('joined') }]) {
    const read = await pointsOf(joined, way).catch((error) => error);
    if (read instanceof Error && !MUST_JOIN.test(name)) expect(read.kind, read.message).toBe('input');
    else expect(read).toEqual([...POINTS, ...POINTS]);
  }
});

test.for(SPECIMENS.filter(({ isCounted }) => isCounted))(
  'another format after $name is read, refused or noted',
  async ({ bytes, seal }) => {
    const joined = Buffer.concat([seal(bytes), ply(POINTS)]);
    const read = await readPoints(joined).catch((error) => error);
    expect(read.kind === 'input' || read.notices.length > 0 || read.points.length === 2 * POINTS.length).toBe(true);
  },
);

/** One frame with one block that is stored as it is. */
function zstd(text) {
  const block = Buffer.alloc(3);
  block.writeUIntLE(8 * text.length + 1, 0, 3);
  return Buffer.concat([Buffer.from('28b52ffd0050', 'hex'), block, Buffer.from(text)]);
}

function withBareCr(bytes) {
  const end = bytes.indexOf('end_header\n') + 11;
  return Buffer.concat([Buffer.from(bytes.toString('latin1', 0, end).replaceAll('\n', '\r')), bytes.subarray(end)]);
}

const csvWith = (cell) =>
  `x,y,z,remark\n${table(
    POINTS.map((point, at) => [...point, at === 3 ? cell : 'ok']),
    ',',
  )}`;

test.for([
  ['zstd', zstd(table(POINTS))],
  ['two zstd frames', Buffer.concat([zstd(table(POINTS.slice(0, 5))), zstd(table(POINTS.slice(5)))])],
  ['a binary PLY whose header lines end in CR', withBareCr(ply(POINTS))],
  ['a CSV with a quoted line break', csvWith('"by the\r\ngate, 1,2,3"')],
  ['a CSV with a control character', csvWith('a\x01b')],
])('%s gives the points', async ([, content]) => {
  expect(await pointsOf(content, { pieceSize: 50 })).toEqual(POINTS);
});

test.for([
  ['504b0304', /zip archive.*unzip/],
  ['425a6839314159265359', /bzip2.*bunzip2/],
  [`${'00'.repeat(257)}7573746172`, /tar archive.*tar -xf/],
])('an archive is named, alone and in a folder', async ([start, cause]) => {
  const [folder, notices] = [scratch(), []];
  folder('a.xyz', table(POINTS));
  await expect(info(folder('b', Buffer.from(start.padEnd(2000, '0'), 'hex')))).rejects.toThrow(cause);
  await info(folder(), { onNotice: (notice) => notices.push(notice) });
  expect(notices.join()).toMatch(cause);
});

test('an Entwine folder gives its points, with its CRS', async () => {
  const folder = scratch();
  folder('ept.json', JSON.stringify({ dataType: 'laszip', srs: { authority: 'EPSG', horizontal: '28992' } }));
  folder('ept-hierarchy/0-0-0-0.json', '{"0-0-0-0":6,"1-0-0-0":6}');
  folder('ept-sources/manifest.json', '[{"bounds":[0,0,0,9,9,9],"points":12}]');
  for (const level of [0, 1])
    folder(`ept-data/${level}-0-0-0.laz`, las(POINTS.slice(6 * level, 6 * level + 6).map((at) => ({ at }))));
  for (const input of [folder(), folder('ept.json')])
    expect(await info(input)).toMatchObject({ points: 12, crs: 'EPSG:28992' });
});

test('a damaged first row does not pass for a title in silence', async () => {
  for (const start of ['x,y,z\nabout 1.5,2,3', 'x,y,z\nnone yet,2,3', '\nabout 1.5,2,3'])
    await expect(readPoints(`${start}\n${table(POINTS, ',')}`)).rejects.toThrow(/line 2 has ".*" where a number/);
  for (const title of ['Plot 7 2026', 'about 1.5 2 3'])
    expect((await readPoints(`${title}\n${table(POINTS)}`)).notices.join()).toContain(`"${title}" as a title`);
});
