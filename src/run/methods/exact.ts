// `--method exact`: tune ▶ list neighbours ▶ conjugate gradients

import { HermeshError } from '../../core/errors.js';
import { sharedWords } from '../../core/shared.js';
import { byteSize, grouped, rounded } from '../../core/wording.js';
import { solveByConjugateGradients } from '../../math/conjugate-gradients.js';
import { largestSize } from '../../math/dense.js';
import { type HermiteSystem, solveDiagonal, wantedValues } from '../../methods/exact/system.js';
import { errorBound, usualEta } from '../../methods/exact/tuning.js';
import { type Cloud, octreeSupport } from '../../methods/implicit/cloud.js';
import type { Outputs, Summary } from '../deliver.js';
import type { Job } from '../job.js';
import type { Scan } from '../load.js';
import { type Fitted, meshInMemory } from './in-memory.js';
import { forRanges } from './ranges.js';

/** Of the largest residual. The normals have length 1. */
const TOLERANCE = 1e-8;
const MOST_ITERATIONS = 5000;
/** What a point takes apart from its list of neighbours. */
const OWN_BYTES = 350;

/** `most` is the papers' m: the most neighbours that a support holds. */
async function countAll(
  job: Job,
  { tree, count }: Cloud,
  support: number,
): Promise<{ counts: Uint32Array; most: number }> {
  const counts = sharedWords(count);
  await forRanges(job, 'countNeighbours', count, { tree, support, counts });
  return { counts, most: counts.reduce((a, b) => Math.max(a, b)) - 1 };
}

async function tuneSupport(job: Job, cloud: Cloud): Promise<number> {
  const { support: given, amplifier = 1 } = job.options;
  if (given) return given / cloud.scale;
  const support = amplifier * octreeSupport(cloud);
  const { most } = await countAll(job, cloud, support);
  return Math.min(...(await forRanges(job, 'widestHolding', cloud.count, { tree: cloud.tree, support, most })));
}

async function buildSystem(job: Job, cloud: Cloud): Promise<HermiteSystem & { most: number }> {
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
  await forRanges(job, 'listNeighbours', cloud.count, system);
  return system;
}

export async function fitExact(job: Job, cloud: Cloud): Promise<Fitted> {
  const system = await buildSystem(job, cloud);
  const { tree, support, eta, most } = system;
  const wanted = wantedValues(cloud.normals);
  const { values, residual, iterations, isSolved } = await solveByConjugateGradients(
    {
      multiply: async (vector, into) =>
        void (await forRanges(job, 'multiplyHermite', cloud.count, { ...system, vector, into })),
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
    model: { kind: 'hermite', tree, support, coefficients: values },
    support,
    details: { rho: support, m: most, eta, bound, distance, iterations },
  };
}

export function meshScan(job: Job, scan: Scan, outputs: Outputs): Promise<Summary> {
  return meshInMemory(job, scan, outputs, fitExact);
}
