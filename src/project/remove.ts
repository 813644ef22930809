// Takes sources out of a project.

import { existsSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import { HermeshError, quote } from '../core/errors.js';
import type { Job } from '../engine/job.js';
import { realPath } from '../io/real-path.js';
import { withoutSources } from './compact.js';
import { footprintOf } from './footprint.js';
import { entryOf, openSegments, type SegmentEntry } from './format/segment-file.js';
import type { ProjectSource, State } from './format/state.js';
import type { Transaction } from './format/transaction.js';
import type { Change } from './invalidate.js';

/** By path, by the name that it was added under, by its file's name alone, or by id. */
export function findSource({ sources }: State, project: string, wanted: string | number): ProjectSource {
  const text = String(wanted);
  const real = existsSync(text) ? realPath(text) : resolve(text);
  const tests: ((source: ProjectSource) => boolean)[] = [
    ({ path }) => path === real,
    ({ name }) => name === text,
    ({ name }) => basename(name) === text,
    ({ id }) => String(id) === text,
  ];
  const found = tests
    .slice(typeof wanted === 'number' ? -1 : 0)
    .map((test) => sources.filter(test))
    .find(({ length }) => length > 0);
  if (found?.length === 1) return found[0];
  const problem = found
    ? `has several sources called ${quote(text)}. Give one of the ids ${found.map(({ id }) => id).join(', ')}`
    : `has no source ${quote(text)}`;
  throw new HermeshError('input', `${project} ${problem}; hermesh status lists them.`);
}

export async function removeSources(
  job: Job,
  transaction: Transaction,
  state: State,
  gone: ProjectSource[],
): Promise<Change> {
  const ids = new Set(gone.map(({ id }) => id));
  const isTouched = ({ sources }: SegmentEntry): boolean => sources.some((id) => ids.has(id));
  const touched = await openSegments(transaction.path, state.segments.filter(isTouched));
  const areas = await footprintOf(touched, state.recipe.settings.voxel, ids);
  const left = await withoutSources(job, transaction, touched, [...ids]);
  const sources = state.sources.filter(({ id }) => !ids.has(id));
  const keepsCrs = state.fixed.options.crs || state.fixed.conversion || sources.some(({ hasCrs }) => hasCrs);
  const segments = [...state.segments.filter((entry) => !isTouched(entry)), ...left.map(entryOf)];
  const uncropped = state.uncropped.filter((entry) => !isTouched(entry));
  return {
    state: { ...state, sources, segments, uncropped, crs: keepsCrs ? state.crs : undefined },
    areas,
    removed: gone.map(({ name }) => name),
  };
}
