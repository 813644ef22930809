// Remakes what derives from sound points, and takes out the sources whose points are not sound.

import { CellSet } from '../core/cells.js';
import { areaOf } from '../core/region.js';
import type { Job } from '../engine/job.js';
import { saveFile } from '../store/checked-files.js';
import { damageIn } from './damage.js';
import { isOutline, readOutline } from './fixed-options.js';
import { MANIFEST, SPARE_MANIFEST, soundManifest } from './format/manifest.js';
import type { Fixed, State } from './format/state.js';
import type { Transaction } from './format/transaction.js';
import { removeSources } from './remove.js';
import { applyChange, type Update } from './update.js';

export interface Repair extends Update {
  /** The files that were damaged or missing, from the project's folder. */
  damaged: string[];
  /** The sources that had points in those. They are out of the project, and can be added again. */
  lost: { id: number; name: string; points: number }[];
}

/** The outline shaped the points as they were read, so the mesh does not need it. Only later adds do. */
async function withOutline(job: Job, transaction: Transaction, state: State): Promise<State> {
  const clip = state.fixed.clip as NonNullable<Fixed['clip']>;
  const original = [job.options.clip, clip.name].find((path) => path && isOutline(path, clip.checksum));
  if (!original)
    job.notice(`The project's copy of ${clip.name} is lost. Give that file with --clip, here or to each later add.`);
  const copy = original && (await saveFile(transaction.destination('.geojson'), [readOutline(original)]));
  return { ...state, fixed: { ...state.fixed, clip: copy ? { ...copy, name: clip.name } : { ...clip, isLost: true } } };
}

export async function repairProject(job: Job, transaction: Transaction): Promise<Repair> {
  const before = transaction.state as State;
  const keys = new Set<string>();
  job.clock.enter('read');
  for await (const [key] of damageIn({ path: transaction.path, state: before }, { ...job.options, signal: job.signal }))
    keys.add(key);
  const isDamaged = (entry?: { key: string }): boolean => entry !== undefined && keys.has(entry.key);

  const segments = [...before.segments, ...before.uncropped].filter(isDamaged);
  const hit = new Set(segments.flatMap(({ sources }) => sources));
  const lost = before.sources.filter(({ id }) => hit.has(id));
  const pending = new CellSet(before.fixed.side, [
    ...before.pending,
    ...before.patches.filter(isDamaged).map(({ cell }) => cell),
  ]);
  // What lost points have added to a summary cannot be taken back without them.
  const kept = Object.values(before.summaries);
  const areSummariesLost = kept.length > 0 && [...segments, ...kept.flat()].some(isDamaged);
  let state: State = {
    ...before,
    segments: before.segments.filter((entry) => !isDamaged(entry)),
    patches: before.patches.filter((entry) => !isDamaged(entry)),
    summaries: areSummariesLost ? {} : before.summaries,
    pending: pending.inOrder(),
  };
  const { clip } = before.fixed;
  if (isDamaged(clip) || (clip?.isLost && job.options.clip)) state = await withOutline(job, transaction, state);

  const removal = await removeSources(job, transaction, state, lost);
  const unsure = areSummariesLost ? before.segments : segments;
  const areas = [...removal.areas, ...unsure.map(({ bounds }) => areaOf(bounds))];
  const isSound = keys.size === 0 && state.fixed === before.fixed && soundManifest(transaction.path, SPARE_MANIFEST);
  const update = await applyChange(
    job,
    transaction,
    isSound ? { state: before, areas: [] } : { ...removal, areas },
    false,
  );
  return {
    ...update,
    damaged: [...keys].map((key) => (key === MANIFEST || key === SPARE_MANIFEST ? key : `data/${key}`)),
    lost: lost.map(({ id, name, kept }) => ({ id, name, points: kept })),
  };
}
