// `--method global`: constraints ▶ preconditioner ▶ conjugate gradients over the multipole product

import { HermeshError } from '../../core/errors.js';
import { grouped, rounded } from '../../core/wording.js';
import type { Job } from '../../engine/job.js';
import { selfContainedTask } from '../../engine/task.js';
import { solveByConjugateGradients } from '../../math/conjugate-gradients.js';
import { largestSize } from '../../math/dense.js';
import type { HeldPoints } from '../implicit/cloud.js';
import { growthTask } from '../implicit/grow.js';
import { type Fitted, heldMethod } from '../implicit/in-memory.js';
import { forRanges } from '../implicit/ranges.js';
import { type Biharmonic, biharmonicField, LinearPart, multiplyBiharmonic } from './biharmonic.js';
import { constraintsOf } from './constraints.js';
import { emptyCardinals, fitCardinals } from './preconditioner.js';
import { translationBytes } from './translations.js';

const USUAL_ORDER = 6;
const OFFSET_IN_SPACINGS = 0.5;
/** In the cloud's basis. Constraints must stay inside the multipole method's root. */
const LONGEST_OFFSET = 0.5;
/** Of the largest residual, in offsets. */
const TOLERANCE = 1e-3;
const MOST_ITERATIONS = 200;
/** In the kernel's memory, for a point's three constraints. */
const KERNEL_BYTES_PER_POINT = 100;

const FIT_CARDINALS = selfContainedTask('fitCardinals', fitCardinals);
const MULTIPLY_BIHARMONIC = selfContainedTask('multiplyBiharmonic', multiplyBiharmonic);
const GROW = growthTask('growGlobal', biharmonicField);

async function fitGlobal(job: Job, cloud: HeldPoints, spacing: number): Promise<Fitted<Biharmonic>> {
  const { order = USUAL_ORDER, offset: given } = job.options;
  if (translationBytes(order) + KERNEL_BYTES_PER_POINT * cloud.count > 0.9 * job.budget.arenaBytes)
    throw new HermeshError(
      'resources',
      `--order ${order} needs more memory for each thread. Raise --memory, or lower --threads or --order.`,
    );
  if (given && given > LONGEST_OFFSET * cloud.scale)
    throw new HermeshError(
      'usage',
      `--offset ${given} is over a quarter of the scan's size. It takes a length up to ${rounded(LONGEST_OFFSET * cloud.scale)}.`,
    );
  const offset = given ? given / cloud.scale : Math.min(OFFSET_IN_SPACINGS * spacing, LONGEST_OFFSET);
  const { places, values: wanted } = constraintsOf(cloud, offset);
  const { length } = wanted;
  const cardinals = emptyCardinals(places);
  await forRanges(job, FIT_CARDINALS, length, cardinals);
  const linearPart = new LinearPart(cardinals);
  const { values, residual, iterations, isSolved } = await solveByConjugateGradients(
    {
      multiply: async (weights, into) =>
        void (await forRanges(job, MULTIPLY_BIHARMONIC, length, { places, weights, order, into })),
      precondition: (left, into) => linearPart.precondition(left, into),
      excess: (left) => largestSize(linearPart.fit(left).rest) / (TOLERANCE * offset),
    },
    wanted,
    MOST_ITERATIONS,
    (fraction) => job.progress({ stage: 'solve', count: Math.round(fraction * cloud.count), fraction }),
  );
  const { linear, rest } = linearPart.fit(residual);
  const misfit = largestSize(rest) * cloud.scale;
  if (!isSolved)
    job.notice(
      `The solve stopped after ${grouped(iterations)} steps, up to ${rounded(misfit)} from its constraints. Try a higher --order.`,
    );
  return {
    model: { places, weights: values, order, linear },
    details: { constraints: length, order, offset: offset * cloud.scale, iterations, residual: misfit },
  };
}

export const method = heldMethod(fitGlobal, GROW, [FIT_CARDINALS, MULTIPLY_BIHARMONIC]);
