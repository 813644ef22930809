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

export function coverageMeter(
  job: Job,
  all: Vector[],
  { support, smooth }: Settings,
): { add(culled: CulledPatch): void; note(): Promise<string | undefined> } {
  const missing = new Set(all);
  const tasks: Promise<void>[] = [];
  const isMuchMissing = (): boolean => missing.size > MUCH_UNCOVERED * all.length;

  function add(culled: CulledPatch): void {
    if (!isMuchMissing()) return;
    const { parked, keep, cell } = culled;
    const reach = (REACH * support + smooth) * scaleOf(levelOf(cell));
    const probes = [...missing].filter((probe) => !parked || distanceToBox2(padded(parked.bounds, reach), probe) === 0);
    const strike = (covered: boolean[]): void => {
      for (const [at, probe] of probes.entries()) if (covered[at]) missing.delete(probe);
    };
    if (!parked) strike(coveredBy(culled, probes, reach));
    else if (probes.length > 0)
      tasks.push(
        job.executor.run(COVER_PROBES, { parked, keep, probes, reach }).then(strike, (error) => job.fail(error)),
      );
  }

  async function note(): Promise<string | undefined> {
    await Promise.all(tasks);
    if (!isMuchMissing()) return undefined;
    const percent = 5 * Math.round((20 * missing.size) / all.length);
    return `About ${percent}% of the points got no surface: they are too sparse or too scattered. A larger --voxel takes in more of them.`;
  }

  return { add, note };
}
