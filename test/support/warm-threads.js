// Starting threads and compiling their code takes longer than meshing a small scan. So in the quick tests every job
// borrows its pool, as a project's jobs do. The built command and library, and the long tests, start their own.

import { Job } from '../../src/engine/job.ts';
import { PoolKeeper } from '../../src/engine/pool.ts';

// This runs again before each test file, and the files of one process share their modules.
if (!Job.testKeeper) {
  const { run } = Job;
  Job.testKeeper = new PoolKeeper();
  Job.run = (options, scope, work) => run(options, { ...scope, keeper: Job.testKeeper }, work);
}
