// Opens the orthophotos of `--ortho`: GeoTIFF, or JPEG and PNG with a world file.

import { existsSync, readFileSync, statSync } from 'node:fs';
import { extname } from 'node:path';
import { boxOf, overlaps } from '../../core/bounds.js';
import { brokenFileError, explain, HermeshError, inputError } from '../../core/errors.js';
import type { Area } from '../../core/region.js';
import { areaOf, hullOf } from '../../core/region.js';
import { decodeText } from '../../core/text.js';
import { counted, rounded } from '../../core/wording.js';
import type { Crs } from '../../crs/crs.js';
import { parseCrs } from '../../crs/crs.js';
import { fromGeoKeys } from '../../crs/geo-keys.js';
import type { Job } from '../../engine/job.js';
import type { TaskContext } from '../../engine/task.js';
import { destinationOf, selfContainedTask } from '../../engine/task.js';
import { decodeJpeg, pixelsOfJpeg } from '../../io/jpeg.js';
import type { MeshInfo } from '../../mesh/source.js';
import { putBlob } from '../../store/blobs.js';
import type { Affine, Photo, PlacedPhoto } from './photos.js';
import { openTiff, placedPhoto } from './photos.js';

/** What decoding a whole JPEG or PNG takes. */
const BYTES_PER_PIXEL = 16;
const TAGS = { keys: 34735, doubles: 34736, scale: 33550, tiePoint: 33922, matrix: 34264 };

function beside(path: string, endings: string[]): string | undefined {
  const stem = path.slice(0, path.length - extname(path).length);
  return endings.flatMap((ending) => [`${stem}.${ending}`, `${stem}.${ending.toUpperCase()}`]).find(existsSync);
}

function worldFileOf(path: string): Affine {
  const ending = extname(path).slice(1).toLowerCase();
  const endings = [`${ending[0]}${ending.at(-1)}w`, `${ending}w`, 'wld'];
  const found = beside(path, endings);
  if (!found)
    throw inputError(path, `nothing says where it lies. Put its world file (.${endings[0]} or .wld) beside it.`);
  const numbers = decodeText(readFileSync(found))
    .trim()
    .split(/\s+/)
    .map((text) => Number(text.replace(',', '.')));
  const [a, d, b, e, x, y] = numbers;
  if (numbers.length !== 6 || !numbers.every(Number.isFinite) || a * e === b * d)
    throw inputError(found, 'a world file has six numbers, one a line, and pixels of some size.');
  // It gives the middle of the first pixel.
  return [a, b, x - (a + b) / 2, d, e, y - (d + e) / 2];
}

function prjOf(path: string): Crs | undefined {
  const found = beside(path, ['prj']);
  return found ? parseCrs(decodeText(readFileSync(found))) : undefined;
}

async function describeTiff(path: string): Promise<Photo> {
  const { image, close } = await openTiff(path);
  try {
    const tags = image.getFileDirectory();
    const [keys, doubles = [], scale, tie, matrix]: (number[] | undefined)[] = await Promise.all(
      Object.values(TAGS).map((tag) => tags.loadValue(tag)),
    );
    if (image.getBitsPerSample(0) > 8)
      throw inputError(path, 'a photo must have 8 bits a colour. gdal_translate -ot Byte -scale makes that.');
    const [width, height] = [image.getWidth(), image.getHeight()];
    const tied: Affine | undefined = scale &&
      tie && [scale[0], 0, tie[3] - tie[0] * scale[0], 0, -scale[1], tie[4] + tie[1] * scale[1]];
    const own: Affine | undefined = matrix ? [matrix[0], matrix[1], matrix[3], matrix[4], matrix[5], matrix[7]] : tied;
    const [a, b, c, d, e, f] = own ?? worldFileOf(path);
    // Such a file places the middles of its pixels.
    const half = own && image.getGeoKeys()?.GTRasterTypeGeoKey === 2 ? 0.5 : 0;
    const crs =
      keys && fromGeoKeys(Buffer.from(Uint16Array.from(keys).buffer), Buffer.from(Float64Array.from(doubles).buffer));
    return {
      path,
      width,
      height,
      toMap: [a, b, c - half * (a + b), d, e, f - half * (d + e)],
      crs: crs ?? prjOf(path),
    };
  } finally {
    await close();
  }
}

function unreadable(path: string, error: unknown): unknown {
  const explained = explain(error, 'input', path);
  return explained instanceof HermeshError
    ? explained
    : inputError(path, `it cannot be read as a photo: ${(error as Error).message}`);
}

/** From its header. */
function pixelsOfPng(bytes: Buffer): number {
  return bytes.readUInt32BE(16) * bytes.readUInt32BE(20);
}

async function decodePhoto(
  { path }: { path: string },
  context: TaskContext,
): Promise<Pick<Photo, 'width' | 'height' | 'decoded'>> {
  const most = Math.floor(context.heapBytes / BYTES_PER_PIXEL / 1e6);
  try {
    const bytes = readFileSync(path);
    const isPng = bytes.toString('latin1', 1, 4) === 'PNG';
    const pixels = isPng ? pixelsOfPng(bytes) : pixelsOfJpeg(bytes);
    if (pixels === 0) throw inputError(path, 'it is neither a JPEG nor a PNG.');
    if (!isPng && bytes.lastIndexOf('ffd9', -1, 'hex') < bytes.lastIndexOf('ffda', -1, 'hex'))
      throw brokenFileError(path, 'it is cut short');
    if (pixels > most * 1e6)
      throw inputError(
        path,
        `it has over ${most} million pixels, the limit of JPEG and PNG at this --memory. A GeoTIFF may have any size.`,
      );
    const { data, width, height } = isPng ? (await import('pngjs')).PNG.sync.read(bytes) : await decodeJpeg(bytes);
    const { place, key } = destinationOf(context);
    return { width, height, decoded: await putBlob(place, key, data) };
  } catch (error) {
    throw unreadable(path, error);
  }
}

export const DECODE_PHOTO = selfContainedTask('decodePhoto', decodePhoto);

async function photoAt(job: Job, path: string): Promise<Photo> {
  try {
    if (/\.g?tiff?$/i.test(path)) return await describeTiff(path);
    if (!/\.(jpe?g|png)$/i.test(path)) throw inputError(path, '--ortho takes GeoTIFF, JPEG and PNG.');
    statSync(path);
    const placed = { path, toMap: worldFileOf(path), crs: prjOf(path) };
    const options = { destination: job.scratchDestination('.photo'), isAlone: true };
    return { ...placed, ...(await job.executor.run(DECODE_PHOTO, { path }, options)) };
  } catch (error) {
    throw unreadable(path, error);
  }
}

async function pathsOf(names: string[]): Promise<string[]> {
  const { glob } = await import('tinyglobby');
  const found = await Promise.all(names.map(async (name) => (existsSync(name) ? [name] : (await glob(name)).sort())));
  return found.flatMap((paths, at) => (paths.length > 0 ? paths : names[at]));
}

/** Those that show some of the scan. */
export async function openPhotos(job: Job, names: string[], { crs, bounds, frame }: MeshInfo): Promise<PlacedPhoto[]> {
  if (frame) throw new HermeshError('usage', '--ortho needs points on a map with z up.');
  const photos: PlacedPhoto[] = [];
  for (const path of await pathsOf(names)) photos.push(await placedPhoto(await photoAt(job, path), crs, bounds));
  const useful = photos.filter(({ area }) => overlaps(boxOf(area), bounds));
  const extent = (area: Area): string => area.map((side) => rounded(side, 9)).join(',');
  if (useful.length === 0)
    throw inputError(
      photos.length > 1 ? `${photos[0].path} and the other photos` : photos[0].path,
      `it covers ${extent(hullOf(photos.map(({ area }) => area)))}, and the scan ${extent(areaOf(bounds))}. Check its world file or CRS, and --crs.`,
    );
  if (useful.length < photos.length)
    job.notice(`${counted(photos.length - useful.length, 'photo')} of --ortho miss the scan.`);
  return useful;
}
