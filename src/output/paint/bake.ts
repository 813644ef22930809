// Makes the texture of one part: from points, from photos, or from the textures of finer parts.

import type { Paint } from '../../core/recipe.js';
import { release } from '../../core/release.js';
import { paintPoints } from '../../field/paint.js';
import { encodeJpeg } from '../../io/image-codecs.js';
import { type Basis, intoBasis } from '../../math/basis.js';
import { turn } from '../../math/vectors.js';
import { areaOfPart } from '../../mesh/faces.js';
import type { Part, Texture } from '../../mesh/patch.js';
import type { TaskRead } from '../../store/blobs.js';
import { BLOCK_POINTS, type BlockRef, LARGEST_BLOCK, peekBlock, readsOfBlocks } from '../../store/block.js';
import { atlasOf, cornerUvs } from './atlas.js';
import { Canvas } from './canvas.js';
import { type PlacedPhoto, paintPhotos, readsOfPhoto } from './photos.js';
import { pointPainter, type Samples, samplesOf } from './points.js';

/** A voxel is about 1.4 spacings, so each point then has a few texels to itself. */
const TEXEL_IN_VOXELS = 0.38;

/** What a part is painted from. */
export interface Palette {
  /** The voxel of the part's own level. */
  voxel: number;
  /** How far from the surface its points lie. */
  reach: number;
  blocks: BlockRef[];
  paint?: Paint;
  photos?: PlacedPhoto[];
  /** Set if the points are stored in a local basis, which the part has been taken out of. Photos lie in it too. */
  basis?: Basis;
}

export function inStoreBasis(part: Part, basis?: Basis): Part {
  if (!basis) return part;
  return {
    ...part,
    positions: intoBasis(part.positions.slice(), basis),
    normals: turn(part.normals.slice(), basis.axes),
  };
}

export function readsOfPalette({ blocks, photos = [] }: Palette): TaskRead[] {
  return [...readsOfBlocks(blocks), ...photos.flatMap(readsOfPhoto)];
}

/** `sampleCount` asks for about that many samples of it. */
async function finish(part: Part, canvas: Canvas, sampleCount = 0): Promise<Baked> {
  const { atlas } = canvas;
  canvas.fillFrom(part);
  const pixels = canvas.pixels();
  const stride = Math.max(1, Math.sqrt(areaOfPart(part) / atlas.texel ** 2 / sampleCount));
  const samples = sampleCount > 0 ? samplesOf(part, atlas, pixels, stride) : undefined;
  const texture = {
    uvs: cornerUvs(part, atlas),
    image: await encodeJpeg({ data: pixels, width: atlas.width, height: atlas.height }),
  };
  release(pixels);
  return { texture, samples };
}

export interface Baked {
  texture: Texture;
  samples?: Samples;
}

export async function bake(
  given: Part,
  { voxel, reach, blocks, paint, photos, basis }: Palette,
  sampleCount?: number,
): Promise<Baked> {
  const part = inStoreBasis(given, basis);
  const canvas = new Canvas(
    atlasOf(part, photos ? Math.min(...photos.map(({ pixel }) => pixel)) : TEXEL_IN_VOXELS * voxel, Boolean(photos)),
  );
  if (photos) await paintPhotos(part, canvas, photos);
  else {
    const painter = pointPainter(part, canvas, reach);
    const [space, colors] = [new Uint8Array(LARGEST_BLOCK), new Uint32Array(BLOCK_POINTS)];
    for (const block of blocks) {
      const batch = await peekBlock(block, space);
      paintPoints(batch, paint as Paint, colors);
      painter(batch.columns.position, colors);
    }
  }
  return finish(part, canvas, sampleCount);
}

/** For a part that lies within `error` of the finer ones. */
export function bakeCoarser(
  given: Part,
  finer: Samples[],
  error: number,
  basis: Basis | undefined,
  sampleCount: number,
): Promise<Baked> {
  const part = inStoreBasis(given, basis);
  const count = finer.reduce((sum, { colors }) => sum + colors.length, 1);
  const spacing = Math.sqrt(areaOfPart(part) / count) || error;
  const canvas = new Canvas(atlasOf(part, spacing));
  const painter = pointPainter(part, canvas, error + spacing);
  for (const { positions, colors } of finer) painter(positions, colors);
  return finish(part, canvas, sampleCount);
}
