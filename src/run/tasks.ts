// What the pool's workers do. Plain data goes in and out.

import { type Kernel, OutOfRoom } from '../kernel/kernel.js';
import { fillTile } from '../methods/hrbf/fill-tile.js';
import { measureTile } from '../methods/hrbf/measure-tile.js';
import { meshTile } from '../methods/hrbf/mesh-tile.js';
import { orientPoints } from '../methods/hrbf/orient-points.js';
import { refineTile } from '../methods/hrbf/refine-tile.js';
import { batchOf, type Centre } from '../prepare/centres.js';
import { coverTile } from '../prepare/cover.js';
import { wallTile } from '../prepare/walls/walls.js';
import type { Destination } from '../store/blobs.js';
import { orderByPlace } from '../store/overlap.js';
import { type Segment, storeBatch } from '../store/segment.js';
import { type ContentsTask, type ContentTask, makeContent, storeContents } from '../write/tileset/content.js';
import type { StoredTask } from './cluster/run-folder.js';
import { collectCells, savePatches, simplify, storeMesh } from './mesh-tasks.js';
import { METHOD_TASKS } from './methods/tasks.js';
import { rewriteBlocks, storeRun } from './store-tasks.js';

/** A tile that does not fit gives undefined, and is split. */
function splittable<Task, Result>(
  work: (kernel: Kernel, task: Task) => Promise<Result>,
): (kernel: Kernel, task: Task) => Promise<Result | undefined> {
  return (kernel, task) =>
    work(kernel, task).catch((error: unknown) => {
      if (error instanceof OutOfRoom) return undefined;
      throw error;
    });
}

/** Stores the centres that a stage makes of a tile. */
function storing<Task>(
  work: (kernel: Kernel, task: Task) => Promise<Centre[]>,
  voxelOf: (task: Task) => number,
): (kernel: Kernel, task: Task & Destination) => Promise<{ segment?: Segment } | undefined> {
  return splittable(async (kernel, task: Task & Destination) => ({
    segment: await storeBatch(kernel, batchOf(await work(kernel, task), voxelOf(task)), task.place, task.key),
  }));
}

/** Each starts with the kernel's arena empty. */
export const TASKS = {
  storeRun,
  orderByPlace,
  rewriteBlocks,
  refineTile: splittable(refineTile),
  orientPoints: splittable(orientPoints),
  meshTile: splittable(meshTile),
  savePatches: splittable(savePatches),
  meshCells: splittable(collectCells),
  measureTile: splittable(measureTile),
  wallTile: storing(wallTile, (task) => task.voxel),
  coverTile: storing(coverTile, (task) => task.voxel),
  fillTile: storing(fillTile, (task) => task.settings.voxel),
  simplify,
  storeMesh: splittable(storeMesh),
  storeContents: (_: Kernel, task: ContentsTask) => storeContents(task),
  runStored: async (kernel: Kernel, task: StoredTask): Promise<void> =>
    (await import('./cluster/stored-task.js')).runStored(kernel, task, TASKS),
  makeContent: (_: Kernel, task: ContentTask) => makeContent(task),
  ...METHOD_TASKS,
};

export type Tasks = typeof TASKS;
export type TaskInput<Name extends keyof Tasks> = Parameters<Tasks[Name]>[1];
export type TaskOutput<Name extends keyof Tasks> = Awaited<ReturnType<Tasks[Name]>>;
