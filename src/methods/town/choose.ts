// Chooses a town's recipe.

import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { explain } from '../../core/errors.js';
import type { Fusion, Recipe } from '../../core/recipe.js';
import { rounded } from '../../core/wording.js';
import type { Crs } from '../../crs/crs.js';
import type { Job } from '../../engine/job.js';
import { footprintFiles } from '../../ingest/footprints/files.js';
import { chooseFusion } from '../../survey/choose-fusion.js';
import { paintFor } from '../../survey/choose-recipe.js';
import { chooseSettings } from '../../survey/choose-settings.js';
import type { Scan } from '../../survey/scan.js';

export interface TownRecipe extends Recipe {
  method: 'town';
  fusion?: Fusion;
  metresInUnit: number;
  /** Whether the points are a thick band, of which only the top is used. */
  isThick?: boolean;
  /** That of the points, which outlines are brought into. */
  crs?: Crs;
  /** Their stamp changes when their files do, and a project then makes all its buildings again. */
  footprints?: { path: string; stamp: string };
}

/** In metres. A finer lattice adds triangles to planes, and shrinks what a region sees round it. */
const FINEST_VOXEL = 0.4;

/** In voxels. Planes average a thinner band away. */
const THICK_BAND = 0.6;

export function footprintsIn(path: string | undefined): TownRecipe['footprints'] {
  if (!path) return undefined;
  try {
    const files = footprintFiles(path).map((file) => statSync(file));
    return { path: resolve(path), stamp: files.map(({ size, mtimeMs }) => `${size} ${mtimeMs}`).join() };
  } catch (error) {
    throw explain(error, 'input', path);
  }
}

export function chooseTown(job: Job, scan: Scan): TownRecipe {
  const { options } = job;
  const metresInUnit = scan.crs?.unit ?? 1;
  const usual = chooseSettings(scan, options);
  const voxel = options.voxel ?? Math.max(usual.voxel, rounded(FINEST_VOXEL / metresInUnit, 2));
  const smooth = options.smooth ?? 0;
  const isThick = smooth === 0 && scan.thickness > THICK_BAND * voxel;
  const lengths = chooseSettings(scan, {
    voxel,
    smooth,
    minArea: options.minArea,
    support: options.voxel && options.support,
  });
  return {
    method: 'town',
    settings: { ...lengths, orient: 'up' },
    fusion: chooseFusion(scan, options, { settings: lengths }, false),
    paint: paintFor(job, scan),
    crs: scan.crs,
    footprints: footprintsIn(options.footprints),
    ...{ hasClasses: true, hasLayers: true, isTerrain: true, metresInUnit, isThick },
  };
}
