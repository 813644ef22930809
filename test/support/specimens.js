// One small file in every format, all with the same points.

import { gzipSync } from 'node:zlib';
import { inPages, logicalE57 } from './e57.js';
import { ply, table } from './files.js';
import { las } from './las.js';

export const POINTS = Array.from({ length: 12 }, (_, at) => [1.5 + at, 20.25 - at * at, 3 + (at % 5) / 4]);

const { length } = POINTS;
const floats = (values) => Buffer.from(Float32Array.from(values).buffer);
const asObject = ([x, y, z]) => ({ x, y, z });

function pcd(encoding, body) {
  const head = `VERSION 0.7\nFIELDS x y z\nSIZE 4 4 4\nTYPE F F F\nCOUNT 1 1 1\nWIDTH ${length}\nHEIGHT 1\nPOINTS ${length}\nDATA ${encoding}\n`;
  return Buffer.concat([Buffer.from(head), Buffer.from(body)]);
}

/** As literal runs of 16 bytes. */
function lzf(bytes) {
  const runs = Array.from({ length: bytes.length / 16 }, (_, run) => [15, ...bytes.subarray(16 * run, 16 * run + 16)]);
  return [...Buffer.from(Uint32Array.of(17 * runs.length, bytes.length).buffer), ...runs.flat()];
}

function plyWithLists() {
  const head = `ply\nformat binary_little_endian 1.0\nelement face 1\nproperty list uchar uchar vertex_indices\nelement vertex ${length}\nproperty list uint uchar views\nproperty float x\nproperty float y\nproperty float z\nend_header\n`;
  const records = POINTS.flatMap((point) => [Buffer.of(2, 0, 0, 0, 7, 9), floats(point)]);
  return Buffer.concat([Buffer.from(head), Buffer.of(3, 0, 1, 2), ...records]);
}

const PTX_HEAD = `${length}\n1\n0 0 0\n1 0 0\n0 1 0\n0 0 1\n1 0 0 0\n0 1 0 0\n0 0 1 0\n0 0 0 1\n`;

/** `isCounted`: a cut is sure to be noticed. `seal` finishes a file after it has been damaged. */
export const SPECIMENS = [
  { name: 'binary PLY', bytes: ply(POINTS), isCounted: true },
  { name: 'big-endian PLY', bytes: ply(POINTS, { encoding: 'binary_big_endian', type: 'float' }), isCounted: true },
  { name: 'PLY with lists', bytes: plyWithLists(), isCounted: true },
  { name: 'text PLY', bytes: ply(POINTS, { encoding: 'ascii' }), isCounted: true },
  {
    name: 'LAS 1.2',
    bytes: las(
      POINTS.map((at) => ({ at })),
      { scale: 0.25, geoKeys: { 3072: 28992 } },
    ),
    isCounted: true,
  },
  {
    name: 'LAS 1.4',
    bytes: las(
      POINTS.map((at) => ({ at })),
      { scale: 0.25, format: 7, wkt: 'PROJCS["Grid",UNIT["metre",1]]' },
    ),
    isCounted: true,
  },
  { name: 'E57', bytes: logicalE57(POINTS), seal: inPages, isCounted: true },
  { name: 'text PCD', bytes: pcd('ascii', table(POINTS)), isCounted: true },
  { name: 'binary PCD', bytes: pcd('binary', floats(POINTS.flat())), isCounted: true },
  {
    name: 'compressed PCD',
    bytes: pcd('binary_compressed', lzf(floats([0, 1, 2].flatMap((axis) => POINTS.map((point) => point[axis]))))),
    isCounted: true,
  },
  { name: 'OFF', bytes: `OFF\n${length} 1 0\n${table(POINTS)}3 0 1 2\n`, isCounted: true },
  { name: 'PTS', bytes: `${length}\n${table(POINTS)}`, isCounted: true },
  { name: 'PTX', bytes: PTX_HEAD + table(POINTS.map((point) => [...point, 0.5])), isCounted: true },
  { name: 'OBJ', bytes: `${table(POINTS.map((point) => ['v', ...point]))}vn 0 0 1\nf 1//1 2//1 3//1\n` },
  { name: 'XYZ', bytes: table(POINTS) },
  { name: 'CSV', bytes: `"x","y","z"\r\n${table(POINTS, ',').replaceAll('\n', '\r\n')}` },
  { name: 'UTF-16', bytes: Buffer.from(`\ufeff${table(POINTS, '\t')}`, 'utf16le') },
  { name: 'gzip', bytes: gzipSync(table(POINTS)), isCounted: true },
  { name: 'JSON', bytes: JSON.stringify({ points: POINTS }), isCounted: true },
  { name: 'NDJSON', bytes: POINTS.map((point) => `${JSON.stringify(asObject(point))}\n`).join('') },
].map(({ bytes, seal = (whole) => whole, ...rest }) => ({ ...rest, bytes: Buffer.from(bytes), seal }));
