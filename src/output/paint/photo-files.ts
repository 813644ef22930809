// Opens the orthophotos of `--ortho`, and finds where each lies.

import { existsSync, statSync } from 'node:fs';
import type { GeoTIFFImage } from 'geotiff';
import { boxOf, overlaps } from '../../core/bounds.js';
import { HermeshError, inputError } from '../../core/errors.js';
import { MB } from '../../core/memory-need.js';
import { type Area, areaOf, hullOf } from '../../core/region.js';
import { counted, rounded } from '../../core/wording.js';
import { type Crs, parseCrs } from '../../crs/crs.js';
import { fromGeoKeys } from '../../crs/geo-keys.js';
import type { Job } from '../../engine/job.js';
import { expandGlob } from '../../io/glob.js';
import type { MeshInfo } from '../../mesh/source.js';
import { DECODE_PHOTO, type Decoded, unreadable, type WholePhoto } from './decode-photo.js';
import { type Photo, type PlacedPhoto, placedPhoto } from './photos.js';
import {
  type Affine,
  type Auxiliary,
  auxiliaryOf,
  checkedAffine,
  readText,
  sidecarsOf,
  worldFileOf,
} from './sidecars.js';
import { checkReadable, openTiff } from './tiff.js';
import { bandsOf, checkMask, ownMaskOf } from './tiff-colors.js';

const PIXEL_IS_POINT = 2;
/** A tile or strip is decoded whole for each window, by every thread at once. Larger ones would outgrow a thread's share. */
const LARGEST_BLOCK = 16 * MB;

function ownPlaceOf(path: string, image: GeoTIFFImage): Affine | undefined {
  const tags = image.getFileDirectory();
  const [scale, tie] = [tags.getValue('ModelPixelScale'), tags.getValue('ModelTiepoint')];
  const matrix = tags.getValue('ModelTransformation');
  const tied = scale && tie && [scale[0], 0, tie[3] - tie[0] * scale[0], 0, -scale[1], tie[4] + tie[1] * scale[1]];
  const own = matrix ? [0, 1, 3, 4, 5, 7].map((at) => matrix[at]) : tied;
  if (!own) return undefined;
  const [a, b, c, d, e, f] = own;
  // Such a file places the middles of its pixels.
  const half = image.getGeoKeys()?.GTRasterTypeGeoKey === PIXEL_IS_POINT ? 0.5 : 0;
  return checkedAffine(path, [a, b, c - half * (a + b), d, e, f - half * (d + e)]);
}

function ownCrsOf(image: GeoTIFFImage): Crs | undefined {
  const tags = image.getFileDirectory();
  const [keys, doubles = []] = [tags.getValue('GeoKeyDirectory'), tags.getValue('GeoDoubleParams')];
  const keyed =
    keys && fromGeoKeys(Buffer.from(Uint16Array.from(keys).buffer), Buffer.from(Float64Array.from(doubles).buffer));
  // ArcGIS and GDAL write out a system that the keys cannot express.
  const spelt = /ESRI PE String = ([^|]+)/.exec(tags.getValue('GeoAsciiParams') ?? '')?.[1];
  return keyed?.code ? keyed : (parseCrs(spelt ?? '') ?? keyed);
}

function decodeWhole(job: Job, photo: Omit<WholePhoto, 'size' | 'modified'>): Promise<Decoded> {
  const { size, mtimeMs: modified } = statSync(photo.path);
  const options = { destination: job.scratchDestination('.photo'), isAlone: true };
  return job.executor.run(DECODE_PHOTO, { ...photo, size, modified }, options);
}

async function openTiffPhoto(job: Job, path: string, auxiliary: Auxiliary): Promise<Photo> {
  const file = await openTiff(path);
  const image = await file.getImage();
  await checkReadable(path, image);
  const toMap = auxiliary.toMap ?? ownPlaceOf(path, image) ?? worldFileOf(path);
  const bands = await bandsOf(path, image, auxiliary);
  const pixels =
    image.getTileWidth() * image.getTileHeight() * image.getBytesPerPixel() > LARGEST_BLOCK
      ? await decodeWhole(job, { path, bands })
      : { width: image.getWidth(), height: image.getHeight(), bands };
  return { path, toMap, ...pixels, crs: ownCrsOf(image), mask: await ownMaskOf(path, file) };
}

async function openPicture(job: Job, path: string, { toMap = worldFileOf(path), noData }: Auxiliary): Promise<Photo> {
  return { path, toMap, ...(await decodeWhole(job, { path, noData })) };
}

function statedCrs(job: Job, file: string | undefined, text: string | undefined): Crs | undefined {
  if (!text?.trim()) return undefined;
  const crs = parseCrs(text);
  if (!crs) job.notice(`${file} holds no WKT, PROJ string or EPSG code that is known, and is not used.`);
  return crs;
}

async function photoAt(job: Job, path: string): Promise<Photo> {
  try {
    const isTiff = /\.g?tiff?$/i.test(path);
    if (!isTiff && !/\.(jpe?g|png)$/i.test(path)) throw inputError(path, '--ortho takes GeoTIFF, JPEG and PNG.');
    const { mtimeMs: modified } = statSync(path);
    const [beside, auxiliary] = [sidecarsOf(path), await auxiliaryOf(path)];
    const photo = await (isTiff ? openTiffPhoto : openPicture)(job, path, auxiliary);
    const mask = photo.mask ?? (beside.mask ? { path: beside.mask, index: 0 } : undefined);
    if (mask) await checkMask(mask, photo.width, photo.height);
    const crs =
      statedCrs(job, beside.auxiliary, auxiliary.crs) ??
      photo.crs ??
      statedCrs(job, beside.prj, beside.prj && readText(beside.prj));
    return { ...photo, modified, mask, crs };
  } catch (error) {
    throw unreadable(path, error);
  }
}

async function pathsOf(names: string[]): Promise<string[]> {
  const found = await Promise.all(names.map(async (name) => (existsSync(name) ? [name] : expandGlob(name))));
  return found.flatMap((paths, at) => (paths.length > 0 ? paths : names[at]));
}

/** Every file that `--ortho` may read: the photos, and their world files, systems and masks. */
export async function photoFiles(patterns: string[]): Promise<string[]> {
  return (await pathsOf(patterns)).flatMap((path) => [
    path,
    ...Object.values(sidecarsOf(path)).flatMap((file) => file ?? []),
  ]);
}

/** Those that show some of the scan. */
export async function openPhotos(job: Job, names: string[], { crs, bounds, basis }: MeshInfo): Promise<PlacedPhoto[]> {
  if (basis && !basis.up)
    throw new HermeshError('usage', '--ortho needs points on a map, and these are Earth-centred. Project them first.');
  const photos: PlacedPhoto[] = [];
  for (const path of await pathsOf(names)) photos.push(await placedPhoto(await photoAt(job, path), crs, bounds));
  const useful = photos.filter(({ area }) => overlaps(boxOf(area), bounds));
  const extent = (area: Area): string => area.map((side) => rounded(side, 9)).join(',');
  if (useful.length === 0)
    throw inputError(
      photos.length > 1 ? `${photos[0].path} and the other photos` : photos[0].path,
      `it covers ${extent(hullOf(photos.map(({ area }) => area)))}, and the scan ${extent(areaOf(bounds))}. Check its world file or CRS, and --crs.`,
    );
  for (const note of new Set(useful.flatMap(({ note }) => note ?? []))) job.notice(note);
  if (useful.length < photos.length)
    job.notice(`${counted(photos.length - useful.length, 'photo')} of --ortho miss the scan.`);
  return useful;
}
