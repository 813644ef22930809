// Orthophotos in the forms that GDAL writes. All are made from one picture, whose colour at each place is known.

import { execFileSync } from 'node:child_process';
import { readFileSync, rmSync } from 'node:fs';
import { PNG } from 'pngjs';
import { expect, test } from 'vitest';
import { mesh, reconstruct } from '../../../../src/index.ts';
import { ply, scratch } from '../../../support/files.js';
import { mean } from '../../../support/meshes.js';
import { dataPath, hermesh, needProgram } from '../../../support/run.js';
import { sheet } from '../../../support/shapes.js';
import { texelsOf } from '../../../support/textures.js';

const [EAST, NORTH] = [500_000, 5_700_000];
const CRS = 'EPSG:32631';
const SCAN = ply(sheet(1500, { corner: [EAST + 2, NORTH + 2, 0], size: [36, 36] }));
/** Pixels along a side of 40 m. The offsets of that many strips lie beyond a file's first kilobyte. */
const SIDE = 400;
/** The picture is empty east of this, where the next photo shows. */
const EDGE = EAST + 28;
const BEHIND = [250, 10, 250];
const colourAt = ([x, y]) => [128 + 100 * Math.sin((x - EAST) / 2), 128 + 100 * Math.cos((y - NORTH) / 3), 60];
const greyAt = (place) => Array(3).fill(colourAt(place)[0]);

function pictureOf(folder, name, side, pixelAt) {
  const [png, pixel] = [new PNG({ width: side, height: side }), 40 / side];
  for (let at = 0; at < side * side; at++) {
    const place = [EAST + ((at % side) + 0.5) * pixel, NORTH + 40 - (Math.floor(at / side) + 0.5) * pixel];
    png.data.set(pixelAt(place).map(Math.round), 4 * at);
  }
  folder(`${name}.pgw`, [pixel, 0, 0, -pixel, EAST + pixel / 2, NORTH + 40 - pixel / 2].join('\n'));
  return folder(`${name}.png`, PNG.sync.write(png));
}

/** Runs GDAL's commands in a folder that holds the picture as `in.tif`, and gives the last word's path. */
function made(context, folder, ...commands) {
  needProgram(context, 'gdal_translate');
  pictureOf(folder, 'in', SIDE, (place) => (place[0] < EDGE ? [...colourAt(place), 255] : [0, 0, 0, 0]));
  for (const command of [`gdal_translate -a_srs ${CRS} in.png in.tif`, ...commands])
    execFileSync('sh', ['-c', command], { cwd: folder(), env: { ...process.env, PROJ_NETWORK: 'OFF' }, stdio: 'pipe' });
  return folder(commands.at(-1).split(' ').at(-1));
}

async function paintedBy(ortho, input = SCAN) {
  const notices = [];
  const { positions, colors } = await mesh(input, {
    crs: CRS,
    ortho,
    threads: 1,
    onNotice: (each) => notices.push(each),
  });
  const vertices = Array.from({ length: positions.length / 3 }, (_, at) => ({
    place: positions.subarray(3 * at),
    colour: colors.subarray(3 * at, 3 * at + 3),
  }));
  return { vertices, notices };
}

const errorOf = (vertices, expected) =>
  mean(vertices, ({ place, colour }) => mean([0, 1, 2], (part) => Math.abs(colour[part] - expected(place)[part])));

const RGB = 'gdal_translate -b 1 -b 2 -b 3';
const warped = (crs, more = '') => `gdalwarp -r bilinear -t_srs '${crs}' ${more} in.tif a.tif`;
const LOCAL_MAP = '+proj=tmerc +lat_0=51 +lon_0=3.01 +x_0=1000';

// A shift of half a pixel gives an error of 1.
const FORMS = {
  'an alpha band': ['gdal_translate -co COMPRESS=LZW -co PREDICTOR=2 in.tif a.tif'],
  'premultiplied alpha': ['gdal_translate -co ALPHA=PREMULTIPLIED in.tif a.tif'],
  'alpha after infrared': [
    'gdal_translate -b 1 -b 2 -b 3 -b 1 -b 4 -colorinterp red,green,blue,undefined,alpha in.tif a.tif',
  ],
  'a value for no data': [`${RGB} -a_nodata 0 -co COMPRESS=PACKBITS in.tif a.tif`],
  'sparse tiles': [`${RGB} -a_nodata 0 -co SPARSE_OK=YES -co TILED=YES -co BLOCKXSIZE=32 in.tif a.tif`],
  'a mask inside': [`${RGB} -mask 4 --config GDAL_TIFF_INTERNAL_MASK YES in.tif a.tif`],
  'a mask beside it': [`${RGB} -mask 4 --config GDAL_TIFF_INTERNAL_MASK NO in.tif a.tif`],
  'JPEG tiles, overviews and masks': [
    'gdal_translate -of COG -co COMPRESS=JPEG -co BLOCKSIZE=128 in.tif a.tif',
    { error: 2.5 },
  ],
  'JPEG strips in RGB': [`${RGB} -mask 4 -co COMPRESS=JPEG -co JPEG_QUALITY=95 in.tif a.tif`],
  'WebP with alpha': ['gdal_translate -of COG -co COMPRESS=WEBP -co QUALITY=100 in.tif a.tif'],
  'WebP in strips': [`${RGB} -mask 4 -co COMPRESS=WEBP -co WEBP_LEVEL=95 in.tif a.tif`, { error: 2.5 }],
  LERC: [`${RGB} -a_nodata 0 -co COMPRESS=LERC_ZSTD -co TILED=YES in.tif a.tif`],
  'planes in a BigTIFF': ['gdal_translate -co INTERLEAVE=BAND -co BIGTIFF=YES -co COMPRESS=ZSTD in.tif a.tif'],
  'big-endian strips': ['gdal_translate -co ENDIANNESS=BIG -co BLOCKYSIZE=1 in.tif a.tif'],
  'colours called grey': [`${RGB} -a_nodata 0 -co PHOTOMETRIC=MINISBLACK in.tif a.tif`],
  'three bands without names': [`${RGB} -a_nodata 0 -colorinterp gray,undefined,undefined in.tif a.tif`],
  'blue first': ['gdal_translate -b 3 -b 2 -b 1 -b 4 in.tif a.tif'],
  'grey with alpha': ['gdal_translate -b 1 -b 4 -colorinterp gray,alpha in.tif a.tif', { expected: greyAt }],
  'a palette': [
    `${RGB} in.tif rgb.tif`,
    'gdal raster rgb-to-palette rgb.tif palette.tif',
    'gdalwarp -te 500000 5700000 500028 5700040 palette.tif cut.tif',
    'gdalwarp -te 500000 5700000 500040 5700040 -dstalpha cut.tif a.tif',
    { error: 4 },
  ],
  '16 bits': ['gdal_translate -ot UInt16 -scale 0 255 0 65535 -co COMPRESS=DEFLATE -co PREDICTOR=2 in.tif a.tif'],
  'one huge strip': [
    'gdal_translate -outsize 2400 2400 -r bilinear -co BLOCKYSIZE=2400 -co COMPRESS=DEFLATE in.tif a.tif',
  ],
  'pixels as points': ['gdal_translate -mo AREA_OR_POINT=Point in.tif a.tif'],
  'tags in an auxiliary file': [`${RGB} -a_nodata 0 -co PROFILE=BASELINE in.tif a.tif`],
  'a stated shift': [warped(`${LOCAL_MAP} +ellps=intl +towgs84=-87,-98,-121`)],
  'seven parameters': [warped(`${LOCAL_MAP} +a=6377000 +rf=299 +towgs84=565,50,465,-0.4,0.3,-1.9,4 +units=ft`)],
  'degrees on a datum without a code': [warped('+proj=longlat +ellps=intl +towgs84=-87,-98,-121')],
  'a meridian of its own': [
    warped(`+proj=tmerc +lat_0=51 +lon_0=0.7 +pm=paris +ellps=clrk80ign +towgs84=-168,-60,320`),
  ],
  'a polar map': [warped('+proj=stere +lat_0=90 +lat_ts=60 +lon_0=-30 +datum=WGS84')],
  'a map that only Esri spells': [warped('+proj=moll +datum=WGS84')],
  'a PNG on another map': [warped('EPSG:3857'), 'gdal_translate a.tif a.png'],
  'a JPEG with a mask': [`${RGB} -mask 4 -co QUALITY=95 in.tif a.jpg`, { error: 1.5 }],
  'a PNG with a mask': [`${RGB} -mask 4 in.tif a.png`],
};

test.for(Object.keys(FORMS))(
  'a photo with %s shows its colours, and the next where it is empty',
  async (form, context) => {
    const folder = scratch();
    const { error = 0.6, expected = colourAt } = FORMS[form].find((each) => typeof each !== 'string') ?? {};
    const photo = made(context, folder, ...FORMS[form].filter((each) => typeof each === 'string'));
    const { vertices } = await paintedBy([photo, pictureOf(folder, 'behind', 4, () => [...BEHIND, 255])]);
    expect(
      errorOf(
        vertices.filter(({ place }) => place[0] < EDGE - 1),
        expected,
      ),
    ).toBeLessThan(error);
    expect(
      errorOf(
        vertices.filter(({ place }) => place[0] > EDGE + 1),
        () => BEHIND,
      ),
    ).toBe(0);
  },
);

test('a photo may be turned', async (context) => {
  const folder = scratch();
  made(context, folder, 'true');
  // Its columns run north, and its rows east.
  folder('in.pgw', [0, 0.1, 0.1, 0, EAST + 0.05, NORTH + 0.05].join('\n'));
  execFileSync('gdal_translate', ['-a_srs', CRS, folder('in.png'), folder('turned.tif')]);
  const { vertices } = await paintedBy(folder('turned.tif'));
  const shown = vertices.filter(({ place }) => place[1] - NORTH < EDGE - EAST - 1);
  expect(errorOf(shown, ([x, y]) => colourAt([EAST + y - NORTH, NORTH + 40 - (x - EAST)]))).toBeLessThan(0.6);
});

test.for([
  ['-co COMPRESS=LZMA', /compressed with LZMA.*gdal_translate -of COG/],
  ['-b 4 -co COMPRESS=LERC', /transparency in LERC.*gdal_translate -of COG/],
  ['-ot UInt16 -co NBITS=12', /8 or 16 bits.*gdal_translate -ot Byte -scale/],
  ['-ot Float32', /not whole numbers.*gdal_translate -ot Byte -scale/],
  ['-ot UInt16 -scale 0 255 0 2047', /nothing says which is white.*-ot Byte -scale/],
  ['-ot UInt16 -co ENDIANNESS=BIG -co COMPRESS=LZW -co PREDICTOR=2', /big-endian.*gdal_translate/],
])('a photo written with %s is refused with a remedy', async ([words, message], context) => {
  await expect(paintedBy(made(context, scratch(), `${RGB} ${words} in.tif a.tif`))).rejects.toThrow(message);
});

test('a TIFF that is cut short is refused, and not painted black', async (context) => {
  const folder = scratch();
  const bytes = readFileSync(made(context, folder, `${RGB} in.tif a.tif`));
  await expect(paintedBy(folder('a.tif', bytes.subarray(0, bytes.length / 2)))).rejects.toThrow(/cut short/);
});

test('a doubtful datum, and a system that cannot be read, get notes', async (context) => {
  const folder = scratch();
  const { notices } = await paintedBy(made(context, folder, warped(`${LOCAL_MAP} +a=6377000 +rf=299`)));
  expect(notices.join()).toMatch(/no shift is known for its datum/);
  folder('in.prj', 'Projection UTM\nZone 31\n');
  expect((await paintedBy(folder('in.png'))).notices.join()).toMatch(/in\.prj holds no WKT/);
  rmSync(folder('in.prj'));
  folder('in.pgw', '0.1\n0\nnought\n-0.1\n1\n2\n');
  await expect(paintedBy(folder('in.png'))).rejects.toThrow(/in\.pgw: line 3 has "nought"/);
});

test("a texture has the points' own colours where no photo shows them", async (context) => {
  const folder = scratch();
  const points = sheet(6000, { corner: [EAST + 2, NORTH + 2, 0], size: [36, 36] });
  const scan = { positions: points.flatMap((point) => point.slice(0, 3)), colors: points.flatMap(() => BEHIND) };
  await reconstruct(scan, folder('a.glb'), { ortho: made(context, folder, 'cp in.tif a.tif') });
  const beyond = (await texelsOf(readFileSync(folder('a.glb')))).filter(({ place }) => place[0] > EDGE + 2);
  expect(errorOf(beyond, () => BEHIND)).toBeLessThan(3);
});

test('a roof that is steep all round gets the photo', async () => {
  const folder = scratch();
  const rise = Math.tan(Math.PI / 3);
  const points = sheet(3000, { corner: [EAST + 10, NORTH + 10, 0], size: [6, 12] });
  const roof = points.map(([x, y]) => [x, y, rise * (x - EAST), -rise / 2, 0, 0.5]);
  const ortho = pictureOf(folder, 'in', SIDE, (place) => [...colourAt(place), 255]);
  await reconstruct(ply(roof), folder('a.glb'), { ortho });
  expect(errorOf(await texelsOf(readFileSync(folder('a.glb'))), colourAt)).toBeLessThan(3);
});

test.for(['mask', 'cogjpegmask', 'niralpha5', 'minisblack', 'bigend', 'towgs84', 'webp'])(
  '%s.tif has the colours that GDAL reads',
  async (name, context) => {
    needProgram(context, 'gdallocationinfo');
    const [photo, plain, ground] = [`${name}.tif`, 'a.tif', 'ground.xyz'].map((file) =>
      dataPath(context, 'cases/ortho', file),
    );
    const { vertices } = await paintedBy([photo, plain], ground);
    const input = vertices.map(({ place }) => `${place[0]} ${place[1]}\n`).join('');
    const values = execFileSync('gdallocationinfo', ['-valonly', '-geoloc', plain], { input, encoding: 'utf8' }).split(
      '\n',
    );
    const read = vertices.map(({ colour }, at) => ({ colour, place: values.slice(3 * at, 3 * at + 3).map(Number) }));
    expect(errorOf(read, (colour) => colour)).toBeLessThan(2.5);
  },
);

test('a JPEG of 14 million pixels is read within --memory 512M, and refused at 400M', async (context) => {
  const [scan, photo] = [dataPath(context, 'scans', 'autzen_trim.laz'), dataPath(context, 'field', 'autzen.jpg')];
  const words = ['reconstruct', scan, '--ortho', photo, '-o', scratch()('a.glb'), '--json', '--memory'];
  expect(JSON.parse((await hermesh([...words, '512M'])).stdout).peakMemory).toBeLessThan(512 * 2 ** 20);
  expect((await hermesh([...words, '400M'])).stderr).toMatch(/14\.2 million pixels.*400M is 11\.7 million/);
});
