// Sums a tile's points by voxel, has the images vote on the voxels, and hands on what stays.

import { checksumOf } from '../../core/checksum.js';
import type { Margin } from '../../core/lattice.js';
import type { Fusion, StagedRecipe } from '../../core/recipe.js';
import type { StoredPoints, Task } from '../../engine/task.js';
import { destinationOf, storePoints } from '../../engine/task.js';
import type { FieldInput } from '../../field/gather.js';
import { beginGathering, gatherBlocks, placeColumns } from '../../field/gather.js';
import type { Kernel } from '../../kernel/kernel.js';
import { writeRecord } from '../../kernel/record-io.js';
import { BlockColumns } from '../../kernel/records.js';
import type { BlobRef, TaskRead } from '../../store/blobs.js';
import { putBlob, readChecked, readOfBlob } from '../../store/blobs.js';
import type { BlockRef } from '../../store/block.js';
import { BLOCK_POINTS, LARGEST_BLOCK, readBlock, readsOfBlocks } from '../../store/block.js';
import type { FileEntry } from '../../store/checked-files.js';
import { storeMarked } from '../../store/marked.js';
import type { Segment } from '../../store/segment.js';
import { unfittedCentres } from '../fitted.js';
import { castVotes, type PlacedImage } from './range-images.js';

export const NO_MARGIN: Margin = { plan: 0, height: 0 };

/** The bytes of a tile's sums and votes. */
export interface SavedVoxels extends FileEntry {
  blob: BlobRef;
}

export interface FuseInput extends FieldInput {
  /** Those that have yet to vote on any voxel. */
  images: PlacedImage[];
  /** What the blocks are added to, and the images that have voted on that. */
  saved?: SavedVoxels;
  earlierImages?: PlacedImage[];
}

function reads({ blocks, images, earlierImages = [], saved }: FuseInput): TaskRead[] {
  return [
    ...readsOfBlocks(blocks),
    ...[...images, ...earlierImages].flatMap(({ blob, offset, bytes }) => readOfBlob(blob, offset, bytes)),
    ...(saved ? readOfBlob(saved.blob, 0, saved.bytes) : []),
  ];
}

async function sumAndVote(kernel: Kernel, input: FuseInput): Promise<void> {
  const { saved, images, earlierImages = [], settings } = input;
  beginGathering(kernel, input, NO_MARGIN);
  const bytes = kernel.take('uint8', saved?.bytes ?? 0);
  if (saved) await readChecked(saved.blob, 0, bytes, saved.checksum);
  kernel.loadVoxels(bytes.byteOffset, bytes.length);
  await gatherBlocks(kernel, input);
  if (kernel.beginVoting() > 0) await castVotes(kernel, earlierImages, settings.voxel, true);
  await castVotes(kernel, images, settings.voxel, false);
}

/** Gives the merged points. */
export const MERGE_TILE: Task<FuseInput, StoredPoints> = {
  name: 'mergeTile',
  reads,
  async run(input, context) {
    const { kernel } = context;
    await sumAndVote(kernel, input);
    kernel.carveVoxels();
    return storePoints(unfittedCentres(kernel, kernel.fusedCentres(), input), context);
  },
};

/** Gives the sums and votes, or nothing for a tile without points. */
export const SAVE_VOXELS: Task<FuseInput, { saved?: SavedVoxels }> = {
  name: 'saveVoxels',
  reads,
  writes: ({ saved }) => (saved ? [saved] : []),
  async run(input, context) {
    const { kernel } = context;
    await sumAndVote(kernel, input);
    const start = kernel.saveVoxels();
    const bytes = new Uint8Array(kernel.memory.buffer, start, kernel.takeScratch(0) - start);
    if (bytes.length === 0) return {};
    const { place, key } = destinationOf(context);
    return { saved: { key, blob: await putBlob(place, key, bytes), bytes: bytes.length, checksum: checksumOf(bytes) } };
  },
};

async function marksOf(kernel: Kernel, blocks: BlockRef[]): Promise<Uint8Array[]> {
  const [space, keep] = [kernel.take('uint8', LARGEST_BLOCK), kernel.take('uint8', BLOCK_POINTS)];
  const marks: Uint8Array[] = [];
  for (const block of blocks) {
    writeRecord(kernel.memory, kernel.blockColumns(), BlockColumns, placeColumns(await readBlock(block, space)));
    kernel.markKept(keep.byteOffset);
    marks.push(keep.slice(0, block.count));
  }
  return marks;
}

/** Gives the points themselves. */
export const CARVE_TILE: Task<FuseInput, Segment[]> = {
  name: 'carveTile',
  reads,
  async run(input, context) {
    const { kernel } = context;
    await sumAndVote(kernel, input);
    kernel.carveVoxels();
    const marks = await marksOf(kernel, input.blocks);
    return storeMarked(context, input.blocks, (_, block) => marks[block], destinationOf(context));
  },
};

/** What the inputs of all tiles share. */
export function fuseInputOf(
  { settings, orientation, paint, hasClasses }: StagedRecipe,
  { voxel }: Fusion,
): Pick<FuseInput, 'settings' | 'orientation' | 'paint' | 'hasClasses'> {
  return { settings: { ...settings, voxel }, orientation, paint, hasClasses };
}
