// The pool's tasks for the methods other than the closed form. Their code loads when one is first run.

import type { Kernel } from '../../kernel/kernel.js';

type Work = typeof import('./work.js');
type Task<Name extends keyof Work> = (
  kernel: Kernel,
  task: Parameters<Work[Name]>[1],
) => Promise<Awaited<ReturnType<Work[Name]>>>;

function loaded<Name extends keyof Work>(...names: Name[]): { [Each in Name]: Task<Each> } {
  const entries = names.map((name) => [
    name,
    async (kernel: Kernel, task: never) => (await import('./work.js'))[name](kernel, task),
  ]);
  return Object.fromEntries(entries);
}

export const METHOD_TASKS = loaded(
  'countNeighbours',
  'widestHolding',
  'listNeighbours',
  'multiplyHermite',
  'findInliers',
  'fitQuadrics',
  'measureMisfits',
  'findOffsets',
  'fitCardinals',
  'multiplyBiharmonic',
  'grow',
  'findHole',
  'fillHeights',
  'meshHeights',
);
