// Tells the user when much of the scan got no surface.

import { distanceToBox2, padded, type Vector } from '../core/bounds.js';
import { levelOf } from '../core/cells.js';
import { scaleOf } from '../core/lattice.js';
import type { Settings } from '../core/settings.js';
import type { Job } from '../engine/job.js';
import type { Task } from '../engine/task.js';
import { coveredBy, MUCH_UNCOVERED } from '../mesh/coverage.js';
import { readsOfParts, unparked } from '../mesh/parked.js';
import { type CulledPatch, emptyPatch, type ParkedPatch } from '../mesh/patch.js';

/** In supports: how near to a point surface must lie. */
const REACH = 2;

export const COVER_PROBES: Task<{ parked: ParkedPatch; keep: Uint8Array; probes: Vector[]; reach: number }, boolean[]> =
  {
    name: 'coverProbes',
    reads: ({ parked }) => readsOfParts([{ parked }]),
    run: async ({ parked, keep, probes, reach }) =>
      coveredBy(await unparked({ patch: emptyPatch(), parked, keep }), probes, reach),
  };

export class CoverageMeter {
  readonly #job: Job;
  readonly #probes: number;
  readonly #missing: Set<Vector>;
  readonly #reach: number;
  readonly #tasks: Promise<void>[] = [];

  constructor(job: Job, probes: Vector[], { support, smooth }: Settings) {
    [this.#job, this.#probes, this.#missing] = [job, probes.length, new Set(probes)];
    this.#reach = REACH * support + smooth;
  }

  get #isMuchMissing(): boolean {
    return this.#missing.size > MUCH_UNCOVERED * this.#probes;
  }

  add(culled: CulledPatch): void {
    if (!this.#isMuchMissing) return;
    const { parked, keep, cell } = culled;
    const reach = this.#reach * scaleOf(levelOf(cell));
    const probes = [...this.#missing].filter(
      (probe) => !parked || distanceToBox2(padded(parked.bounds, reach), probe) === 0,
    );
    const strike = (covered: boolean[]): void => {
      for (const [at, probe] of probes.entries()) if (covered[at]) this.#missing.delete(probe);
    };
    if (!parked) strike(coveredBy(culled, probes, reach));
    else if (probes.length > 0)
      this.#tasks.push(
        this.#job.executor
          .run(COVER_PROBES, { parked, keep, probes, reach })
          .then(strike, (error) => this.#job.fail(error)),
      );
  }

  async note(): Promise<string | undefined> {
    await Promise.all(this.#tasks);
    if (!this.#isMuchMissing) return undefined;
    const percent = 5 * Math.round((20 * this.#missing.size) / this.#probes);
    return `About ${percent}% of the points got no surface: they are too sparse or too scattered. A larger --voxel takes in more of them.`;
  }
}
