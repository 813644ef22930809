// Gives frames other poses, as after a loop closure.

import { basename } from 'node:path';
import { unionOf } from '../core/bounds.js';
import { HermeshError, inputError } from '../core/errors.js';
import { counted } from '../core/wording.js';
import type { Job } from '../engine/job.js';
import type { PointArrays } from '../ingest/formats/arrays.js';
import { finderFor, findPoses } from '../ingest/poses/frames.js';
import type { PoseMatrix } from '../ingest/poses/matrix.js';
import { checkedPose } from '../ingest/poses/matrix.js';
import type { Move } from '../ingest/poses/place.js';
import { rewriteEach } from '../ingest/rewrite.js';
import { checkMagnitude } from '../survey/choose-settings.js';
import { footprintOf } from './footprint.js';
import type { SegmentEntry } from './format/segment-file.js';
import { entryOf, openSegments } from './format/segment-file.js';
import type { ProjectSource, State } from './format/state.js';
import type { Transaction } from './format/transaction.js';
import type { Change } from './invalidate.js';
import { findSource } from './remove.js';
import { noChange } from './update.js';

/** A file of poses, or a pose for each of some sources by path, name or id. */
export type Poses = string | Record<string, NonNullable<PointArrays['pose']>>;

function checkMovable(project: string, { fixed }: State): void {
  const reason = fixed.conversion
    ? 'its points were converted, for --up or their CRS'
    : (fixed.options.bbox || fixed.clip) && 'it holds only the points that --bbox or --clip kept under the old poses';
  if (reason)
    throw new HermeshError(
      'usage',
      `The frames of ${project} cannot be moved: ${reason}. Build it again with the new poses.`,
    );
}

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

export async function moveSources(job: Job, transaction: Transaction, poses: Poses): Promise<Change> {
  const state = transaction.state as State;
  checkMovable(transaction.path, state);
  const moves = new Map<number, Move>();
  for (const [{ id, pose: from = [] }, to] of await newPoses(job, transaction.path, state, poses))
    if (from.join() !== to.join()) moves.set(id, { from, to });
  if (moves.size === 0) return noChange(state);

  // A frame shares its segments with no other source.
  const isMoved = ({ sources }: SegmentEntry): boolean => moves.has(sources[0]);
  const old = await openSegments(transaction.path, state.segments.filter(isMoved));
  const { segments } = await rewriteEach(job, transaction, old, ({ sources }) => ({ move: moves.get(sources[0]) }));
  const entries = segments.map(entryOf);
  const { voxel } = state.recipe.settings;
  checkMagnitude(unionOf(entries.map(({ bounds }) => bounds)), voxel);
  const sources = state.sources.map((source) => {
    const pose = moves.get(source.id)?.to;
    const own = pose && entries.filter((entry) => entry.sources[0] === source.id);
    return own ? { ...source, pose, bounds: unionOf(own.map(({ bounds }) => bounds)) } : source;
  });
  return {
    ...noChange({ ...state, sources, segments: [...state.segments.filter((entry) => !isMoved(entry)), ...entries] }),
    areas: await footprintOf([...old, ...segments], voxel),
    moved: sources.filter(({ id }) => moves.has(id)).map(({ name }) => name),
  };
}
