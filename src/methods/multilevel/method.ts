// `--method multilevel`: each level takes away what the coarser ones leave at its points.

import { HermeshError } from '../../core/errors.js';
import { sharedFloats } from '../../core/shared.js';
import { counted } from '../../core/wording.js';
import type { Job } from '../../engine/job.js';
import { selfContainedTask } from '../../engine/task.js';
import { boxesOf, type PointTree } from '../../math/point-tree.js';
import { diagonalOf, type HeldPoints, octreeSupport, partOf } from '../implicit/cloud.js';
import { growthTask } from '../implicit/grow.js';
import { type Fitted, heldMethod } from '../implicit/in-memory.js';
import { forRanges } from '../implicit/ranges.js';
import { adaptShapes, findOffsets, fitQuadrics, measureMisfits } from './fit.js';
import { coarsened } from './hierarchy.js';
import { CENTRE, type Level, sumOfLevels } from './level.js';
import { findInliers } from './outliers.js';

/** With `denoise`, level k's offsets are divided by 1 + k times this. */
const DAMPING = 0.25;
/** Cubes of the coarser levels are numbered in 53 bits. */
const MOST_LEVELS = 17;

type Model = { levels: Level[]; isSingle: boolean };

const FIND_INLIERS = selfContainedTask('findInliers', findInliers);
const FIT_QUADRICS = selfContainedTask('fitQuadrics', fitQuadrics);
const MEASURE_MISFITS = selfContainedTask('measureMisfits', measureMisfits);
const FIND_OFFSETS = selfContainedTask('findOffsets', findOffsets);
const GROW = growthTask('growMultilevel', (model: Model) => sumOfLevels(model.levels, model.isSingle));

interface LevelPlan {
  tree: PointTree;
  normals: Float32Array;
  support: number;
  shape: number;
  damping: number;
  isPassed(point: number): boolean;
}

async function fitLevel(
  job: Job,
  { tree, normals, support, shape, damping, isPassed }: LevelPlan,
  coarser: Level[],
): Promise<Level> {
  const count = normals.length / 3;
  const [centres, into] = [sharedFloats(CENTRE.length * count), sharedFloats(count)];
  await forRanges(job, FIT_QUADRICS, count, { tree, centres, normals, support });
  const boxes = boxesOf(tree.places, (point) => centres[point * CENTRE.length + CENTRE.support]);
  const level = { tree: { ...tree, boxes }, centres };
  await forRanges(job, MEASURE_MISFITS, count, { ...level, into });
  adaptShapes(level, into, shape, isPassed);
  await forRanges(job, FIND_OFFSETS, count, { ...level, coarser, damping, into });
  for (const [point, offset] of into.entries()) centres[point * CENTRE.length + CENTRE.offset] = offset;
  return level;
}

async function withoutOutliers(job: Job, cloud: HeldPoints): Promise<HeldPoints> {
  const inliers = (await forRanges(job, FIND_INLIERS, cloud.count, { cloud })).flat();
  if (inliers.length < cloud.count) job.notice(`Left out ${counted(cloud.count - inliers.length, 'outlier')}.`);
  return partOf(cloud, inliers);
}

export async function fitLevels(job: Job, all: HeldPoints): Promise<Fitted<Model>> {
  const { denoise, singleLevel = false, shape, interpolate = denoise ? 'none' : 'all' } = job.options;
  if (interpolate === 'marked' && !all.marks.some(Boolean))
    throw new HermeshError(
      'input',
      '--interpolate marked needs points whose property "interpolate" is 1, and there are none.',
    );
  const cloud = denoise ? await withoutOutliers(job, all) : all;
  const finest = job.options.support ? job.options.support / cloud.scale : octreeSupport(cloud);
  const widest = 0.75 * diagonalOf(cloud);
  const count = singleLevel ? 1 : Math.max(2, Math.min(MOST_LEVELS, Math.ceil(Math.log2((2 * widest) / finest))));
  const levels: Level[] = [];
  let support = finest;
  for (let depth = 1; depth <= count; depth++) {
    const isLast = depth === count;
    const points = isLast ? cloud : coarsened(cloud, depth);
    if (!points) continue;
    if (!singleLevel) support = widest / 2 ** (depth - 1);
    const usualShape = singleLevel ? (2 * finest) / widest : 1 / depth ** 2;
    const plan: LevelPlan = {
      ...points,
      support,
      shape: (isLast ? shape : undefined) ?? usualShape,
      damping: denoise ? DAMPING * depth : 0,
      isPassed: (point) => isLast && (interpolate === 'all' || (interpolate === 'marked' && cloud.marks[point] > 0)),
    };
    levels.push(await fitLevel(job, plan, levels));
    const fraction = 4 ** (depth - count);
    job.progress({ stage: 'solve', count: Math.round(fraction * cloud.count), fraction });
  }
  return {
    model: { levels, isSingle: singleLevel },
    cloud,
    support,
    details: { levels: levels.length, outliers: all.count - cloud.count },
  };
}

export const method = heldMethod(fitLevels, GROW, [FIND_INLIERS, FIT_QUADRICS, MEASURE_MISFITS, FIND_OFFSETS]);
