// Puts the frames of a moving scanner together, and takes out what other scans saw through.

import { worldBox } from '../../core/lattice.js';
import type { StagedRecipe } from '../../core/recipe.js';
import type { Kept } from '../../engine/cell-summary.js';
import type { Job } from '../../engine/job.js';
import { forEachTile, type Points, type TilePass } from '../../engine/tiles.js';
import { removeBlob } from '../../store/blobs.js';
import type { Segment } from '../../store/segment.js';
import { centresIn, type Pass, type Stage } from '../stage.js';
import { CARVE_TILE, fuseInputOf, MERGE_TILE, NO_MARGIN, SAVE_VOXELS } from './fuse-tile.js';
import { imagesMeeting, imagesOf, MAKE_IMAGES, type PlacedImage } from './range-images.js';
import { fusionSummary, keptImages } from './summary.js';

function passes(recipe: StagedRecipe): Pass[] {
  const { fusion } = recipe;
  if (!fusion) return [];
  const { voxel, carves, merges } = fusion;
  const shared = fuseInputOf(recipe, fusion);
  async function fusePoints(job: Job, points: Points, pass: TilePass, images: PlacedImage[]): Promise<Points> {
    const tiles = forEachTile(job, points, pass, async (tile, options, centres) => {
      const input = { ...shared, ...tile, images: imagesMeeting(images, worldBox(tile.tile, voxel)) };
      if (!merges)
        return job.executor.run(CARVE_TILE, input, { ...options, destination: job.scratchDestination('.points') });
      const { segment } = await job.withDestination(centres, (destination) =>
        job.executor.run(MERGE_TILE, input, { ...options, destination }),
      );
      return segment ? [segment] : [];
    });
    const segments: Segment[] = [];
    for await (const made of tiles) segments.push(...made);
    return centresIn(segments, points, merges ? voxel : 0);
  }
  async function run(job: Job, points: Points, pass: TilePass, kept?: Kept): Promise<Points> {
    if (kept) return fusePoints(job, points, pass, keptImages(kept));
    const { segments } = points.index;
    const sources = carves ? [...new Set(segments.flatMap((segment) => segment.sources))] : [];
    const images = await imagesOf(job, segments, sources, voxel, () => job.scratchDestination('.views'));
    const fused = await fusePoints(job, points, pass, images);
    for (const blob of new Set(images.map((image) => image.blob))) await removeBlob(blob);
    return fused;
  }
  return [{ stage: 'fuse', voxel, margin: NO_MARGIN, summary: fusionSummary(recipe, fusion), run }];
}

export const fuseStage: Stage = { tasks: [MAKE_IMAGES, MERGE_TILE, SAVE_VOXELS, CARVE_TILE], passes };
