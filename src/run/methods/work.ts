// Gives the methods' functions the form of tasks.

import type { Kernel } from '../../kernel/kernel.js';
import * as system from '../../methods/exact/system.js';
import * as tuning from '../../methods/exact/tuning.js';
import * as preconditioner from '../../methods/global/preconditioner.js';
import * as holes from '../../methods/heightfield/find-hole.js';
import * as heights from '../../methods/heightfield/mesh-heights.js';
import { fieldOf, type Model } from '../../methods/implicit/fields.js';
import { type GrownBrick, type GrowTask, growBricks } from '../../methods/implicit/grow.js';
import * as fit from '../../methods/multilevel/fit.js';
import * as outliers from '../../methods/multilevel/outliers.js';

export { multiplyBiharmonic } from '../../methods/global/biharmonic.js';
export { fillHeights } from '../../methods/heightfield/fill-heights.js';

function withoutKernel<Task, Result>(work: (task: Task) => Result): (kernel: Kernel, task: Task) => Result {
  return (_, task) => work(task);
}

export const countNeighbours = withoutKernel(tuning.countNeighbours);
export const widestHolding = withoutKernel(tuning.widestHolding);
export const listNeighbours = withoutKernel(system.listNeighbours);
export const multiplyHermite = withoutKernel(system.multiplyHermite);
export const findInliers = withoutKernel(outliers.findInliers);
export const fitQuadrics = withoutKernel(fit.fitQuadrics);
export const measureMisfits = withoutKernel(fit.measureMisfits);
export const findOffsets = withoutKernel(fit.findOffsets);
export const fitCardinals = withoutKernel(preconditioner.fitCardinals);
export const findHole = withoutKernel(holes.findHole);
export const meshHeights = withoutKernel(heights.meshHeights);

export function grow(kernel: Kernel, task: GrowTask & { model: Model }): GrownBrick[] {
  return growBricks(kernel, fieldOf(kernel, task.model), task);
}
