// Puts the frames of a moving scanner together, and takes out what other scans saw through.

import { worldBox } from '../../core/lattice.js';
import type { Fusion, Recipe } from '../../core/recipe.js';
import type { Region } from '../../core/region.js';
import type { Job } from '../../engine/job.js';
import type { Points, TilePass } from '../../engine/tiles.js';
import { forEachTile } from '../../engine/tiles.js';
import { removeBlob } from '../../store/blobs.js';
import type { Segment } from '../../store/segment.js';
import type { Pass, Scope, Stage } from '../stage.js';
import { centresIn } from '../stage.js';
import type { FuseInput } from './fuse-tile.js';
import { CARVE_TILE, MERGE_TILE, NO_MARGIN, SAVE_VOXELS } from './fuse-tile.js';
import type { ViewFile } from './views.js';
import { MAKE_VIEWS, viewsMeeting, viewsOf } from './views.js';

export function fuseInputOf(
  { settings, orientation, paint, hasClasses }: Recipe,
  { voxel }: Fusion,
): Pick<FuseInput, 'settings' | 'orientation' | 'paint' | 'hasClasses'> {
  return { settings: { ...settings, voxel }, orientation, paint, hasClasses };
}

export async function fusePoints(
  job: Job,
  points: Points,
  recipe: Recipe & { fusion: Fusion },
  { views, region }: { views: ViewFile[]; region?: Region },
): Promise<Points> {
  const { voxel, merges } = recipe.fusion;
  const shared = fuseInputOf(recipe, recipe.fusion);
  const pass: TilePass = { stage: 'fuse', voxel, margin: NO_MARGIN, region };
  const tiles = forEachTile(job, points, pass, async (tile, options, centres) => {
    const input = { ...shared, ...tile, views: viewsMeeting(views, worldBox(tile.tile, voxel)) };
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

function passes(recipe: Recipe): Pass[] {
  const { fusion } = recipe;
  if (!fusion) return [];
  const { voxel } = fusion;
  const run = async (job: Job, points: Points, { region }: Scope): Promise<Points> => {
    const { segments } = points.index;
    const sources = fusion.carves ? [...new Set(segments.flatMap((segment) => segment.sources))] : [];
    const views = await viewsOf(job, segments, { sources, voxel, destination: () => job.scratchDestination('.views') });
    const fused = await fusePoints(job, points, { ...recipe, fusion }, { views, region });
    for (const { blob } of views) await removeBlob(blob);
    return fused;
  };
  return [{ stage: 'fuse', voxel, margin: NO_MARGIN, run }];
}

export const fuseStage: Stage = { tasks: [MAKE_VIEWS, MERGE_TILE, SAVE_VOXELS, CARVE_TILE], passes };
