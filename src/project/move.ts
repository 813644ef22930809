// Gives frames other poses, as after a loop closure.

import { basename } from 'node:path';
import { unionOf } from '../core/bounds.js';
import { HermeshError, inputError } from '../core/errors.js';
import { groupedBy } from '../core/lists.js';
import { counted } from '../core/wording.js';
import { undoing } from '../crs/conversion.js';
import type { Job } from '../engine/job.js';
import { segmentsIn } from '../engine/task.js';
import type { KeptTally } from '../ingest/clean.js';
import type { PointArrays } from '../ingest/formats/arrays.js';
import { Intake } from '../ingest/intake.js';
import { finderFor, findPoses } from '../ingest/poses/frames.js';
import { checkedPose, type PoseMatrix } from '../ingest/poses/matrix.js';
import type { Move } from '../ingest/poses/place.js';
import { rewriteEach } from '../ingest/rewrite.js';
import type { Segment } from '../store/segment.js';
import { checkMagnitude } from '../survey/choose-settings.js';
import { checkOutline } from './fixed-options.js';
import { footprintOf } from './footprint.js';
import { entryOf, openSegments, type SegmentEntry } from './format/segment-file.js';
import type { ProjectSource, State } from './format/state.js';
import type { Transaction } from './format/transaction.js';
import type { Change } from './invalidate.js';
import { findSource } from './remove.js';

/** A file of poses, or a pose for each of some sources by path, name or id. */
export type Poses = string | Record<string, NonNullable<PointArrays['pose']>>;

/** A table of names may leave frames out. Any other file must have a pose for each. */
async function posesInFile(job: Job, frames: ProjectSource[], path: string): Promise<Map<ProjectSource, PoseMatrix>> {
  const nameOf = (frame: ProjectSource): string =>
    frame.path && basename(frame.path) === basename(frame.name) ? frame.path : frame.name;
  const finder = await finderFor(path, nameOf(frames[0]), (message) => job.notice(message));
  const listed = finder.file.by === 'name' ? frames.filter((frame) => finder.has(nameOf(frame))) : frames;
  const poses = findPoses(finder, (listed.length > 0 ? listed : frames).map(nameOf), true);
  if (listed.length < frames.length)
    job.notice(
      `${path} has no pose for ${counted(frames.length - listed.length, 'frame')} of the project. Those stay where they are.`,
    );
  return new Map(listed.map((frame, at) => [frame, poses[at].pose]));
}

async function newPoses(
  job: Job,
  project: string,
  state: State,
  poses: Poses,
): Promise<Map<ProjectSource, PoseMatrix>> {
  const frames = state.sources.filter(({ pose }) => pose);
  if (frames.length === 0) throw new HermeshError('input', `${project} has no frames that were added with a pose.`);
  if (typeof poses === 'string') return posesInFile(job, frames, poses);
  if (typeof poses !== 'object' || poses === null || Array.isArray(poses))
    throw new HermeshError(
      'usage',
      'Poses are the path of a file, or an object with a pose under the name or id of each source.',
    );
  const entries: [string, unknown][] = poses instanceof Map ? [...poses] : Object.entries(poses);
  return new Map(
    entries.map(([key, pose]) => {
      const source = findSource(state, project, key);
      if (!source.pose) throw inputError(source.name, 'it was added without a pose, so it cannot be given another.');
      return [source, checkedPose(source.name, pose)];
    }),
  );
}

interface Moved {
  segments: Segment[];
  uncropped: SegmentEntry[];
  /** By source, if another part of it is now kept. */
  tallies: Map<number, KeptTally>;
}

async function moveWhole(
  job: Job,
  transaction: Transaction,
  { fixed }: State,
  moves: Map<number, Move>,
  old: Segment[],
): Promise<Moved> {
  const conversion = fixed.conversion?.conversion;
  const back = conversion && (await undoing(conversion));
  const runs = await rewriteEach(job, transaction, old, ({ sources }) => ({
    undoing: back,
    move: moves.get(sources[0]),
    conversion,
  }));
  return { segments: segmentsIn(runs), uncropped: [], tallies: new Map() };
}

/** Moves the whole frames, and cuts them again. */
async function moveAndCrop(job: Job, transaction: Transaction, state: State, moves: Map<number, Move>): Promise<Moved> {
  const entries = state.uncropped.filter(({ sources }) => moves.has(sources[0]));
  const whole = new Set(entries.map(({ sources }) => sources[0]));
  const partial = state.sources.find(({ id }) => moves.has(id) && !whole.has(id));
  if (partial)
    throw inputError(
      partial.name,
      'an earlier hermesh kept only the part that --bbox or --clip left of it. Remove it, and add it with its new pose.',
    );
  checkOutline(job, transaction);
  const intake = new Intake(job.options);
  await intake.describe(transaction.path, { crs: state.crs });
  const { box, clip } = await intake.filterFor(transaction.path);

  const old = await openSegments(transaction.path, entries);
  const moved = segmentsIn(
    await rewriteEach(job, transaction, old, ({ sources }) => ({ move: moves.get(sources[0]) })),
  );
  const rewriting = { crop: { box, clip }, conversion: state.fixed.conversion?.conversion };
  const runs = await rewriteEach(job, transaction, moved, () => rewriting);
  const tallies = new Map([...whole].map((id) => [id, { kept: 0, withNormals: 0, withSensor: 0, classified: 0 }]));
  for (const [at, run] of runs.entries()) {
    const total = tallies.get(moved[at].sources[0]) as KeptTally;
    for (const tally of run.tallies)
      for (const name of Object.keys(total) as (keyof KeptTally)[]) total[name] += tally[name];
  }
  return { segments: segmentsIn(runs), uncropped: moved.map(entryOf), tallies };
}

export async function moveSources(job: Job, transaction: Transaction, poses: Poses): Promise<Change> {
  const state = transaction.state as State;
  const moves = new Map<number, Move>();
  for (const [{ id, pose: from = [] }, to] of await newPoses(job, transaction.path, state, poses))
    if (from.join() !== to.join()) moves.set(id, { from, to });
  if (moves.size === 0) return { state, areas: [] };

  // A frame shares its segments with no other source.
  const isMoved = ({ sources }: SegmentEntry): boolean => moves.has(sources[0]);
  const old = await openSegments(transaction.path, state.segments.filter(isMoved));
  const { segments, uncropped, tallies } = await (state.fixed.options.bbox || state.fixed.clip
    ? moveAndCrop(job, transaction, state, moves)
    : moveWhole(job, transaction, state, moves, old));
  const { voxel } = state.recipe.settings;
  const entries = segments.map(entryOf);
  if (entries.length > 0) checkMagnitude(unionOf(entries.map(({ bounds }) => bounds)), voxel);
  const placed = groupedBy(uncropped.length > 0 ? uncropped : entries, ({ sources }) => sources[0]);
  const sources = state.sources.map((source) => {
    const [pose, own = []] = [moves.get(source.id)?.to, placed.get(source.id)];
    return pose
      ? { ...source, ...tallies.get(source.id), pose, bounds: unionOf(own.map(({ bounds }) => bounds)) }
      : source;
  });
  const replacing = (all: SegmentEntry[], moved: SegmentEntry[]): SegmentEntry[] => [
    ...all.filter((entry) => !isMoved(entry)),
    ...moved,
  ];
  return {
    state: {
      ...state,
      sources,
      segments: replacing(state.segments, entries),
      uncropped: replacing(state.uncropped, uncropped),
    },
    areas: await footprintOf([...old, ...segments], voxel),
    moved: sources.filter(({ id }) => moves.has(id)).map(({ name }) => name),
  };
}
