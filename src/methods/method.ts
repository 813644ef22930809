import type { Job } from '../engine/job.js';
import type { AnyTask } from '../engine/task.js';
import type { MeshSource, MeshWants } from '../mesh/source.js';
import type { Scan } from '../survey/scan.js';

/** What each method's `method.ts` exports. */
export interface Method {
  tasks: AnyTask[];
  meshScan(job: Job, scan: Scan, wants: MeshWants): Promise<MeshSource>;
}
