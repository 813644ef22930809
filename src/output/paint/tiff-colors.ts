// Which bands of a TIFF are its colours, and where it shows nothing.

import type { GeoTIFF, GeoTIFFImage } from 'geotiff';
import { inputError } from '../../core/errors.js';
import type { Auxiliary } from './sidecars.js';
import { checkReadable, openTiff, type PixelWindow } from './tiff.js';

const PHOTOMETRIC = { whiteIsZero: 0, blackIsZero: 1, rgb: 2, palette: 3 };
const EXTRA_SAMPLE = { premultipliedAlpha: 1, alpha: 2 };
const MASK_SUBFILE = 4;
const UNSIGNED = 1;
/** Sensors fill 11 to 14 bits of a word. Only a photo that is brighter than this is sure to span all 16. */
const BRIGHTEST_SENSOR = 2 ** 14;
/** How a photo of 16 bits is searched for its brightest value: windows along each side, and their size in pixels. */
const PROBES = { count: 5, size: 64 };

export interface Bands {
  /** Those that give red, green and blue. Undefined for the colour models that the geotiff package converts. */
  colors?: number[];
  alpha?: number;
  isPremultiplied?: boolean;
  /** The value of full brightness. */
  white: number;
  noData?: number;
}

/** An image that is 0 where the photo is empty: one in its own file, or that of a `.msk` beside it. */
export interface Mask {
  path: string;
  index: number;
}

/** By band: `red`, `alpha` and so on. GDAL notes in its own tag what TIFF's cannot say. */
async function rolesOf(image: GeoTIFFImage, { roles }: Auxiliary): Promise<(string | undefined)[]> {
  const count = image.getSamplesPerPixel();
  const extras = Array.from((await image.getFileDirectory().loadValue('ExtraSamples')) ?? []);
  return Promise.all(
    Array.from({ length: count }, async (_, band) => {
      const noted = (await image.getGDALMetadata(band))?.COLORINTERP as string | undefined;
      const isAlpha = Object.values(EXTRA_SAMPLE).includes(extras[band - count + extras.length]);
      return roles[band] ?? noted?.toLowerCase() ?? (isAlpha ? 'alpha' : undefined);
    }),
  );
}

function colorBands(photometric: number | undefined, roles: (string | undefined)[]): number[] | undefined {
  if (photometric === PHOTOMETRIC.palette || photometric === PHOTOMETRIC.whiteIsZero) return [0, 0, 0];
  if (photometric !== PHOTOMETRIC.rgb && photometric !== PHOTOMETRIC.blackIsZero) return undefined;
  const named = ['red', 'green', 'blue'].map((role) => roles.indexOf(role));
  if (!named.includes(-1)) return named;
  // GIS programs show the first three bands as colours, whatever the file calls them.
  return roles.filter((role) => role !== 'alpha').length >= 3 ? [0, 1, 2] : [0, 0, 0];
}

async function brightestOf(image: GeoTIFFImage, samples: number[], noData: number | undefined): Promise<number> {
  const [width, height] = [image.getWidth(), image.getHeight()];
  let brightest = 0;
  for (let probe = 0; probe < PROBES.count ** 2; probe++) {
    const left = Math.floor((((probe % PROBES.count) + 0.5) * width) / PROBES.count);
    const top = Math.floor(((Math.floor(probe / PROBES.count) + 0.5) * height) / PROBES.count);
    const window = [left, top, Math.min(width, left + PROBES.size), Math.min(height, top + PROBES.size)];
    for (const value of await image.readRasters({ window, samples, interleave: true }))
      if (value !== noData) brightest = Math.max(brightest, value);
  }
  return brightest;
}

export async function bandsOf(path: string, image: GeoTIFFImage, auxiliary: Auxiliary): Promise<Bands> {
  const tags = image.getFileDirectory();
  const [photometric, bits] = [tags.getValue('PhotometricInterpretation'), image.getBitsPerSample()];
  const roles = await rolesOf(image, auxiliary);
  const colors = colorBands(photometric, roles);
  const noData = auxiliary.noData ?? image.getGDALNoData() ?? undefined;
  const remedy = 'gdal_translate -ot Byte -scale makes a copy with 8 bits a colour.';
  // The package unpacks parts of a byte only where there is one band.
  const hasKnownSize = bits === 8 || (colors && (bits === 16 || (bits < 8 && roles.length === 1)));
  if (image.getSampleFormat() !== UNSIGNED || !hasKnownSize)
    throw inputError(path, `its values are not whole numbers of 8 or 16 bits without a sign. ${remedy}`);
  if (bits === 16 && colors && photometric !== PHOTOMETRIC.palette) {
    const brightest = await brightestOf(image, colors, noData);
    if (brightest < BRIGHTEST_SENSOR)
      throw inputError(
        path,
        `it has 16 bits a colour but values only up to about ${brightest}, so nothing says which is white. ${remedy}`,
      );
  }
  return {
    colors,
    alpha: colors && roles.includes('alpha') ? roles.indexOf('alpha') : undefined,
    isPremultiplied: Array.from((await tags.loadValue('ExtraSamples')) ?? []).includes(EXTRA_SAMPLE.premultipliedAlpha),
    white: 2 ** bits - 1,
    noData,
  };
}

/** For red, green and blue: the byte that each stored value stands for. */
async function levelsOf(image: GeoTIFFImage, white: number): Promise<Uint8Array[]> {
  const tags = image.getFileDirectory();
  const photometric = tags.getValue('PhotometricInterpretation');
  if (photometric === PHOTOMETRIC.palette) {
    const palette = Uint8Array.from((await tags.loadValue('ColorMap')) ?? [], (level) => level >> 8);
    return [0, 1, 2].map((part) => palette.subarray(part * (white + 1), (part + 1) * (white + 1)));
  }
  const ramp = new Uint8Array(white + 1).map((_, value) => Math.round((255 * value) / white));
  if (photometric === PHOTOMETRIC.whiteIsZero) ramp.reverse();
  return [ramp, ramp, ramp];
}

/** Four bytes a pixel. The last is 0 where the photo shows nothing. */
export async function readColors(image: GeoTIFFImage, bands: Bands, window: PixelWindow): Promise<Uint8Array> {
  const { colors, alpha, isPremultiplied, white, noData } = bands;
  const values = await (colors
    ? image.readRasters({ window, interleave: true, samples: alpha === undefined ? colors : [...colors, alpha] })
    : image.readRGB({ window, interleave: true }));
  const levels = await levelsOf(image, white);
  const pixels = new Uint8Array(4 * values.width * values.height);
  for (let from = 0, to = 0; to < pixels.length; from += alpha === undefined ? 3 : 4, to += 4) {
    const opacity = alpha === undefined ? 1 : values[from + 3] / white;
    if (opacity === 0 || (values[from] === noData && values[from + 1] === noData && values[from + 2] === noData))
      continue;
    for (let part = 0; part < 3; part++)
      pixels[to + part] = Math.min(255, levels[part][values[from + part]] / (isPremultiplied ? opacity : 1));
    pixels[to + 3] = Math.round(255 * opacity);
  }
  return pixels;
}

/** Where in a photo's own file its mask is. Those of its overviews are marked as smaller too. */
export async function ownMaskOf(path: string, file: GeoTIFF): Promise<Mask | undefined> {
  for (let index = 1, count = await file.getImageCount(); index < count; index++)
    if ((await file.getImage(index)).getFileDirectory().getValue('NewSubfileType') === MASK_SUBFILE)
      return { path, index };
  return undefined;
}

export async function checkMask({ path, index }: Mask, width: number, height: number): Promise<void> {
  const image = await (await openTiff(path)).getImage(index);
  if (image.getWidth() !== width || image.getHeight() !== height)
    throw inputError(
      path,
      `its mask has ${image.getWidth()} by ${image.getHeight()} pixels, and the photo ${width} by ${height}.`,
    );
  await checkReadable(path, image);
}

/** In place. */
export async function applyMask(mask: GeoTIFFImage, window: PixelWindow, pixels: Uint8Array): Promise<Uint8Array> {
  const shown = await mask.readRasters({ window, samples: [0], interleave: true });
  for (let at = 0; at < shown.length; at++) if (shown[at] === 0) pixels[4 * at + 3] = 0;
  return pixels;
}
