// `--solid`: holds the mesh until it is whole, has a task close it, and hands it on in parts.

import { longestSide } from '../../core/bounds.js';
import { HermeshError } from '../../core/errors.js';
import { release } from '../../core/release.js';
import { byteSize, grouped, rounded } from '../../core/wording.js';
import type { Job } from '../../engine/job.js';
import { selfContainedTask } from '../../engine/task.js';
import { arraysOfParts } from '../../mesh/parked.js';
import { borderOf, joinParts, keptPart, runsOf, subPart, vertexCount } from '../../mesh/part.js';
import { allKept, type Part } from '../../mesh/patch.js';
import type { MeshInfo } from '../../mesh/source.js';
import { isLand } from '../../survey/evidence.js';
import { loaded, type PatchStep } from '../chain.js';
import { closed } from './close.js';

/** The mesh is held by the main thread, and then several times over by the task. */
const BYTES_PER_TRIANGLE = 160;
const TRIANGLES_IN_PART = 30_000;

export const CLOSE_SOLID = selfContainedTask(
  'closeSolid',
  ({ parts, voxel, isLand }: { parts: Part[]; voxel: number; isLand: boolean }) => {
    const { part } = joinParts(parts);
    release(...arraysOfParts(parts));
    return closed(part, voxel, isLand);
  },
);

/** Runs of its triangles, which share their border vertices as patches do. */
function* partsOf(whole: Part): Generator<Part> {
  const runs = runsOf(whole.triangles, TRIANGLES_IN_PART);
  const uses = new Uint8Array(vertexCount(whole));
  for (const run of runs) for (const vertex of new Set(run)) uses[vertex]++;
  for (const run of runs) {
    const border = borderOf(
      [...new Set(run)]
        .filter((vertex) => uses[vertex] > 1)
        .map((vertex) => [vertex, 0, 0, 0, vertex, uses[vertex], 1]),
    );
    yield subPart({ ...whole, border }, run).part;
  }
}

export function closing(
  job: Job,
  { recipe, basis, bounds, crs }: MeshInfo,
  onVolume: (volume: number) => void,
): PatchStep {
  const { voxel, orient } = recipe.settings;
  const most = rounded(job.budget.alone.heapBytes / BYTES_PER_TRIANGLE, 2);
  // The base is level in the file's own coordinates.
  const isLevel = longestSide(bounds) > 2 * (bounds.max[2] - bounds.min[2]);
  const isTerrain = orient === 'up' ? isLevel || isLand(bounds) : crs !== undefined && isLand(bounds);
  const hasBase = !basis && (isTerrain || Boolean(recipe.isTerrain));
  return async function* (patches) {
    const parts: Part[] = [];
    let triangles = 0;
    for await (const culled of loaded(patches)) {
      parts.push(keptPart(culled));
      triangles += parts[parts.length - 1].triangles.length / 3;
      if (triangles > most)
        throw new HermeshError(
          'resources',
          `--solid holds the whole mesh, and --memory ${byteSize(job.budget.memory)} is enough for ${grouped(most)} triangles. Raise it, or use --simplify or --bbox.`,
        );
    }
    if (triangles === 0) return;
    const { part, volume } = await job.executor.run(
      CLOSE_SOLID,
      { parts, voxel, isLand: hasBase },
      { isAlone: true, handOver: arraysOfParts(parts) },
    );
    onVolume(volume);
    for (const each of partsOf(part)) yield allKept(each);
  };
}
