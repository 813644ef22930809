// The first add creates a project: it surveys its points, and fixes the settings.

import { resolve } from 'node:path';
import { originNear } from '../core/bounds.js';
import { CELL_SIDE } from '../core/cells.js';
import { BRICK } from '../core/lattice.js';
import { MESHER_VERSION } from '../core/mesher-version.js';
import { FIXED_OPTIONS } from '../core/option-schema.js';
import type { ConversionPlan } from '../crs/conversion.js';
import type { Job } from '../engine/job.js';
import { methodFor } from '../methods/index.js';
import { saveFile } from '../store/checked-files.js';
import type { Scan } from '../survey/scan.js';
import { readOutline } from './fixed-options.js';
import type { State } from './format/state.js';
import type { Transaction } from './format/transaction.js';

/** A project without sources yet. */
export async function createProject(
  job: Job,
  transaction: Transaction,
  scan: Scan,
  conversion: ConversionPlan | undefined,
): Promise<State> {
  // Later commands may run in another folder, and must still know which file not to replace.
  const options = { ...job.options, footprints: job.options.footprints && resolve(job.options.footprints) };
  const { recipe, note } = await (await methodFor(options)).choose(job, {
    ...scan,
    crs: conversion?.crs ?? scan.crs,
    mayGrow: true,
  });
  if (note) job.notice(note);
  const copy = options.clip && (await saveFile(transaction.destination('.geojson'), [readOutline(options.clip)]));
  return {
    generation: 0,
    mesher: MESHER_VERSION,
    fixed: {
      options: Object.fromEntries(
        FIXED_OPTIONS.flatMap((name) => (options[name] === undefined ? [] : [[name, options[name]]])),
      ),
      clip: copy ? { ...copy, name: options.clip as string } : undefined,
      side: Math.min(CELL_SIDE, 2 ** Math.floor(Math.log2((options.tile ?? Infinity) / BRICK))),
      spacing: scan.spacing || recipe.settings.voxel,
      origin: originNear(scan.index.bounds),
      conversion,
    },
    recipe,
    sources: [],
    nextId: 0,
    segments: [],
    uncropped: [],
    patches: [],
    pending: [],
    summaries: {},
  };
}
