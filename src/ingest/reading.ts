import type { Job, SegmentAllocator } from '../engine/job.js';
import type { Intake } from './intake.js';
import type { Notices } from './notices.js';

/** All that the reading of one set of inputs shares. */
export interface Reading {
  job: Job;
  intake: Intake;
  notices: Notices;
  /** Whether what the filter's box rules out may go unread, and so uncounted. */
  skipsOutside: boolean;
  /** Hears how many points are kept so far, and throws if that is too many. */
  checkCount?(kept: number): void;
  /** Set when the points go to a project, where sources have ids and their content is compared. */
  project?: { allocator: SegmentAllocator; firstId: number };
}
