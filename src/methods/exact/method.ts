// `--method exact`: tune ▶ list neighbours ▶ conjugate gradients

import { HermeshError } from '../../core/errors.js';
import { sharedWords } from '../../core/shared.js';
import { byteSize, grouped, rounded } from '../../core/wording.js';
import type { Job } from '../../engine/job.js';
import { selfContainedTask } from '../../engine/task.js';
import { solveByConjugateGradients } from '../../math/conjugate-gradients.js';
import { largestSize } from '../../math/dense.js';
import { greatestOf } from '../../math/statistics.js';
import { type HeldPoints, octreeSupport } from '../implicit/cloud.js';
import { growthTask } from '../implicit/grow.js';
import { type Fitted, heldMethod } from '../implicit/in-memory.js';
import { forRanges } from '../implicit/ranges.js';
import {
  type Hermite,
  type HermiteSystem,
  hermiteField,
  listNeighbours,
  multiplyHermite,
  solveDiagonal,
  wantedValues,
} from './system.js';
import { countNeighbours, errorBound, usualEta, widestHolding } from './tuning.js';

/** Of the largest residual. The normals have length 1. */
const TOLERANCE = 1e-8;
const MOST_ITERATIONS = 5000;
/** What a point takes apart from its list of neighbours. */
const OWN_BYTES = 350;

type Model = Hermite & { coefficients: Float64Array };

const COUNT_NEIGHBOURS = selfContainedTask('countNeighbours', countNeighbours);
const WIDEST_HOLDING = selfContainedTask('widestHolding', widestHolding);
const LIST_NEIGHBOURS = selfContainedTask('listNeighbours', listNeighbours);
const MULTIPLY_HERMITE = selfContainedTask('multiplyHermite', multiplyHermite);
const GROW = growthTask('growExact', hermiteField);

/** `most` is the papers' m: the most neighbours that a support holds. */
async function countAll(
  job: Job,
  { tree, count }: HeldPoints,
  support: number,
): Promise<{ counts: Uint32Array; most: number }> {
  const counts = sharedWords(count);
  await forRanges(job, COUNT_NEIGHBOURS, count, { tree, support, counts });
  return { counts, most: greatestOf(counts) - 1 };
}

async function tuneSupport(job: Job, cloud: HeldPoints): Promise<number> {
  const { support: given, amplifier = 1 } = job.options;
  if (given) return given / cloud.scale;
  const support = amplifier * octreeSupport(cloud);
  const { most } = await countAll(job, cloud, support);
  return Math.min(...(await forRanges(job, WIDEST_HOLDING, cloud.count, { tree: cloud.tree, support, most })));
}

async function buildSystem(job: Job, cloud: HeldPoints): Promise<HermiteSystem & { most: number }> {
  const support = await tuneSupport(job, cloud);
  const { counts, most } = await countAll(job, cloud, support);
  const pairs = counts.reduce((sum, count) => sum + count, 0);
  if (4 * pairs + OWN_BYTES * cloud.count > Math.min(job.budget.heldBytes, 2 ** 33)) {
    throw new HermeshError(
      'resources',
      `With a support of ${rounded(support * cloud.scale)} there are ${grouped(pairs)} pairs of neighbours, which take ${byteSize(4 * pairs)}. Lower --support or --amplifier, or raise --memory.`,
    );
  }
  const starts = sharedWords(cloud.count + 1);
  for (const [point, count] of counts.entries()) starts[point + 1] = starts[point] + count;
  const eta = job.options.eta ?? usualEta(support, most);
  const system = { tree: cloud.tree, support, eta, starts, neighbours: sharedWords(pairs), most };
  await forRanges(job, LIST_NEIGHBOURS, cloud.count, system);
  return system;
}

export async function fitExact(job: Job, cloud: HeldPoints): Promise<Fitted<Model>> {
  const system = await buildSystem(job, cloud);
  const { tree, support, eta, most } = system;
  const wanted = wantedValues(cloud.normals);
  const { values, residual, iterations, isSolved } = await solveByConjugateGradients(
    {
      multiply: async (vector, into) =>
        void (await forRanges(job, MULTIPLY_HERMITE, cloud.count, { ...system, vector, into })),
      precondition: (left, into) => void solveDiagonal(system, left, into),
      excess: (left) => largestSize(left) / TOLERANCE,
    },
    wanted,
    MOST_ITERATIONS,
    (fraction) => job.progress({ stage: 'solve', count: Math.round(fraction * cloud.count), fraction }),
  );
  if (!isSolved)
    job.notice(
      `The solve stopped after ${grouped(iterations)} steps with a residual of ${rounded(largestSize(residual))}. A larger --eta makes it easier.`,
    );
  const distance = largestSize(solveDiagonal(system, wanted).map((closed, at) => closed - values[at]));
  const bound = errorBound(support, most, eta);
  job.notice(
    `Scaled to [-1, 1]³: ρ ${rounded(support)}, m ${most}, η ${rounded(eta)}. The exact and closed-form coefficients differ by up to ${rounded(distance)}; ${bound === null ? 'the error bound needs a larger η' : `the bound is ${rounded(bound)}`}.`,
  );
  return {
    model: { tree, support, coefficients: values },
    support,
    details: { rho: support, m: most, eta, bound, distance, iterations },
  };
}

export const method = heldMethod(fitExact, GROW, [COUNT_NEIGHBOURS, WIDEST_HOLDING, LIST_NEIGHBOURS, MULTIPLY_HERMITE]);
