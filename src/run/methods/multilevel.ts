// `--method multilevel`: each level takes away what the coarser ones leave at its points.

import { HermeshError } from '../../core/errors.js';
import { sharedFloats } from '../../core/shared.js';
import { counted } from '../../core/wording.js';
import { boxesOf, type PointTree } from '../../math/point-tree.js';
import { type Cloud, diagonalOf, octreeSupport, partOf } from '../../methods/implicit/cloud.js';
import { adaptShapes } from '../../methods/multilevel/fit.js';
import { coarsened } from '../../methods/multilevel/hierarchy.js';
import { CENTRE, type Level } from '../../methods/multilevel/level.js';
import type { Outputs, Summary } from '../deliver.js';
import type { Job } from '../job.js';
import type { Scan } from '../load.js';
import { type Fitted, meshInMemory } from './in-memory.js';
import { forRanges } from './ranges.js';

/** With `denoise`, level k's offsets are divided by 1 + k times this. */
const DAMPING = 0.25;
/** Cells of the coarser levels are numbered in 53 bits. */
const MOST_LEVELS = 17;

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
  await forRanges(job, 'fitQuadrics', count, { tree, centres, normals, support });
  const boxes = boxesOf(tree.places, (point) => centres[point * CENTRE.length + CENTRE.support]);
  const level = { tree: { ...tree, boxes }, centres };
  await forRanges(job, 'measureMisfits', count, { ...level, into });
  adaptShapes(level, into, shape, isPassed);
  await forRanges(job, 'findOffsets', count, { ...level, coarser, damping, into });
  for (const [point, offset] of into.entries()) centres[point * CENTRE.length + CENTRE.offset] = offset;
  return level;
}

async function withoutOutliers(job: Job, cloud: Cloud): Promise<Cloud> {
  const inliers = (await forRanges(job, 'findInliers', cloud.count, { cloud })).flat();
  if (inliers.length < cloud.count) job.notice(`Left out ${counted(cloud.count - inliers.length, 'outlier')}.`);
  return partOf(cloud, inliers);
}

export async function fitLevels(job: Job, all: Cloud): Promise<Fitted> {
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
      tree: points.tree,
      normals: points.normals,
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
    model: { kind: 'levels', levels, isSingle: singleLevel },
    cloud,
    support,
    details: { levels: levels.length, outliers: all.count - cloud.count },
  };
}

export function meshScan(job: Job, scan: Scan, outputs: Outputs): Promise<Summary> {
  return meshInMemory(job, scan, outputs, fitLevels);
}
