// The first add founds a project: it surveys its points, and fixes the settings.

import { CELL_SIDE } from '../../core/cells.js';
import { BRICK } from '../../core/lattice.js';
import type { ConversionPlan } from '../../crs/conversion.js';
import { saveFile } from '../../project/files.js';
import { FIXED_OPTIONS, type State } from '../../project/state.js';
import type { Transaction } from '../../project/transaction.js';
import type { Job } from '../job.js';
import type { Scan } from '../load.js';
import { chooseRecipe, noteOrientation } from '../prepare.js';
import { originNear } from '../refine.js';
import { readOutline } from './fixed-options.js';

/** A project without sources yet. */
export async function foundProject(
  job: Job,
  transaction: Transaction,
  scan: Scan,
  conversion: ConversionPlan | undefined,
): Promise<State> {
  const { options } = job;
  const {
    settings: { orient: _, ...lengths },
    orientation,
    paint,
  } = await chooseRecipe(job, { ...scan, mayGrow: true });
  noteOrientation(job, scan, orientation);
  const copy = options.clip && (await saveFile(transaction.destination('.geojson'), [readOutline(options.clip)]));
  return {
    generation: 0,
    fixed: {
      lengths,
      options: Object.fromEntries(
        FIXED_OPTIONS.flatMap((name) => (options[name] === undefined ? [] : [[name, options[name]]])),
      ),
      clip: copy ? { ...copy, name: options.clip as string } : undefined,
      side: Math.min(CELL_SIDE, 2 ** Math.floor(Math.log2((options.tile ?? Infinity) / BRICK))),
      spacing: scan.spacing || lengths.voxel,
      origin: originNear(scan.index.bounds),
      orientation: orientation && { ...orientation, reason: undefined },
      paint: paint?.by === 'rgb' ? undefined : paint,
      conversion,
    },
    sources: [],
    nextId: 0,
    segments: [],
    patches: [],
    pending: [],
  };
}
