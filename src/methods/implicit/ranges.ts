import type { Range } from '../../core/shared.js';
import type { Job } from '../../engine/job.js';
import type { Task } from '../../engine/task.js';

const RANGES_PER_THREAD = 2;
const LEAST_RANGE = 500;

/** Runs a task on shares of `count` items at once. */
export function forRanges<In extends Range, Out>(
  job: Job,
  task: Task<In, Out>,
  count: number,
  shared: NoInfer<Omit<In, keyof Range>>,
): Promise<Out[]> {
  const ranges = Math.min(RANGES_PER_THREAD * job.budget.threads, Math.ceil(count / LEAST_RANGE));
  const startOf = (range: number): number => Math.round((range * count) / ranges);
  return Promise.all(
    Array.from({ length: ranges }, (_, range) =>
      job.executor.run(task, { ...shared, first: startOf(range), end: startOf(range + 1) } as In),
    ),
  );
}
