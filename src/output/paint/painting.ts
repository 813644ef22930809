// The step that gives parts what only the points or a photo can tell: a texture, colours, or their deviation.

import { boundsOfPlaces, boxOf, overlaps, padded } from '../../core/bounds.js';
import { levelOf } from '../../core/cells.js';
import { HermeshError } from '../../core/errors.js';
import { scaleOf } from '../../core/lattice.js';
import { MB, type MemoryNeed } from '../../core/memory-need.js';
import type { Job } from '../../engine/job.js';
import type { Task } from '../../engine/task.js';
import type { Basis } from '../../math/basis.js';
import { boundsOfCorners, runsOf } from '../../mesh/part.js';
import type { CulledPatch, Part, Texture } from '../../mesh/patch.js';
import type { MeshInfo } from '../../mesh/source.js';
import type { BlockRef } from '../../store/block.js';
import type { BlockIndex } from '../../store/block-index.js';
import type { PatchStep } from '../chain.js';
import type { OutputOptions } from '../output-options.js';
import { bake, inStoreBasis, type Palette, readsOfPalette } from './bake.js';
import { deviationsOf, MOST_DEVIATION } from './deviation.js';
import { openPhotos } from './photo-files.js';
import { vertexColors } from './photos.js';

/** A part's texels and its grid of triangles are held outside the kernel. */
export const PAINT_MEMORY: MemoryNeed = { mainBytes: 24 * MB, threadBytes: 96 * MB };
/** In voxels: how far from the mesh its own points lie. The planes and crowns of a mesh with layers keep less close. */
const REACH = { plain: 1.5, modelled: 3 };
/** Triangles that follow each other lie close together, so this many share one search for blocks. */
const TRIANGLES_IN_SEARCH = 256;

interface Wanted {
  texture?: boolean;
  /** Asks for vertex colours from the photos. */
  colors?: boolean;
  /** Asks for deviations, up to this distance. */
  deviation?: number;
}

type Painted = Partial<Pick<Part, 'colors' | 'deviation'>> & { texture?: Texture };

export const PAINT_PART: Task<Palette & { part: Part; wanted: Wanted }, Painted> = {
  name: 'paintPart',
  reads: readsOfPalette,
  async run({ part: given, wanted, basis, ...palette }): Promise<Painted> {
    const part = inStoreBasis(given, basis);
    return {
      texture: wanted.texture ? (await bake(part, palette)).texture : undefined,
      ...(wanted.colors && { colors: await vertexColors(part, palette.photos ?? []) }),
      ...(wanted.deviation && { deviation: await deviationsOf(part.positions, palette.blocks, wanted.deviation) }),
    };
  },
};

export function blocksNear(index: BlockIndex, { positions, triangles }: Part, reach: number): BlockRef[] {
  const blocks = new Set<number>();
  for (const corners of runsOf(triangles, TRIANGLES_IN_SEARCH))
    for (const block of index.search(padded(boundsOfCorners(positions, corners), reach))) blocks.add(block);
  return [...blocks].map((block) => index.refOf(block));
}

/** Finds what a part of some level is painted from. The blocks within `least` of it are included in any case. */
export type PaletteFinder = (part: Part, level: number, basis: Basis | undefined, least?: number) => Promise<Palette>;

export async function paletteFinder(
  job: Job,
  info: MeshInfo,
  { texture, ortho, simplify = 0 }: OutputOptions,
): Promise<PaletteFinder> {
  const { settings, paint, hasLayers } = info.recipe;
  if (texture && !ortho && !paint)
    throw new HermeshError(
      'input',
      '--texture needs points with colour. Try --color intensity, or --ortho with a photo.',
    );
  const photos = ortho ? await openPhotos(job, [ortho].flat(), info) : undefined;
  let stored: Promise<BlockIndex> | undefined;
  return async (given, level, basis, least = 0) => {
    const part = inStoreBasis(given, basis);
    const voxel = settings.voxel * scaleOf(level);
    const reach = voxel * (hasLayers ? REACH.modelled : REACH.plain) + settings.smooth / 2 + simplify;
    const searched = Math.max(least, photos ? 0 : reach);
    stored ??= info.storedPoints();
    const blocks = searched > 0 ? blocksNear(await stored, part, searched) : [];
    const bounds = boundsOfPlaces(part.positions);
    const near = photos?.filter(({ area }, at) => at === 0 || overlaps(boxOf(area), padded(bounds, reach)));
    return { voxel, reach, blocks, paint, photos: near, basis };
  };
}

/** All pieces of the patches must be kept. */
export function painting(
  job: Job,
  { basis, recipe, top = 0 }: MeshInfo,
  findPalette: PaletteFinder,
  asked: Omit<Wanted, 'deviation'> & { deviation?: boolean },
): PatchStep {
  const wanted = {
    ...asked,
    deviation: asked.deviation ? MOST_DEVIATION * recipe.settings.voxel * scaleOf(top) : undefined,
  };
  async function paint(culled: CulledPatch): Promise<CulledPatch> {
    const { patch, cell } = culled;
    const palette = await findPalette(patch, levelOf(cell), basis, wanted.deviation);
    const { texture, ...values } = await job.executor.run(PAINT_PART, { ...palette, part: patch, wanted });
    return { ...culled, texture, patch: { ...patch, ...values } };
  }
  return async function* (patches) {
    const running: Promise<CulledPatch>[] = [];
    for await (const culled of patches) {
      running.push(paint(culled));
      running.at(-1)?.catch((error: unknown) => job.fail(error));
      if (running.length > 2 * job.budget.tasksAtOnce) yield await (running.shift() as Promise<CulledPatch>);
    }
    for (const painted of running) yield await painted;
  };
}
