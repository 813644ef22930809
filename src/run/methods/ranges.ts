import type { Range } from '../../core/shared.js';
import type { Job } from '../job.js';
import type { TaskInput, TaskOutput, Tasks } from '../tasks.js';

const RANGES_PER_THREAD = 2;
const LEAST_RANGE = 500;

/** Runs a task on shares of `count` items at once. */
export function forRanges<Name extends keyof Tasks>(
  job: Job,
  name: Name,
  count: number,
  task: Omit<TaskInput<Name>, keyof Range>,
): Promise<TaskOutput<Name>[]> {
  const ranges = Math.min(RANGES_PER_THREAD * job.budget.threads, Math.ceil(count / LEAST_RANGE));
  const startOf = (range: number): number => Math.round((range * count) / ranges);
  return Promise.all(
    Array.from({ length: ranges }, (_, range) =>
      job.pool.run(name, { ...task, first: startOf(range), end: startOf(range + 1) } as TaskInput<Name>),
    ),
  );
}
