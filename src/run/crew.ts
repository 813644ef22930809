import type { Destination } from '../store/blobs.js';
import type { TaskInput, TaskOutput, Tasks } from './tasks.js';

export interface ClusterFigures {
  tasks: number;
  /** Those of them that an interrupted run had done. */
  resumed: number;
  /** Processor time. */
  workerSeconds: number;
  coordinatorSeconds: number;
}

/** Who does a job's tasks: threads here, or a cluster's workers. */
export interface Crew {
  readonly isCluster?: boolean;
  /** `handOver` lists arrays in the input that the caller has no more use for. */
  run<Name extends keyof Tasks>(
    name: Name,
    input: TaskInput<Name>,
    handOver?: ArrayBufferView[],
  ): Promise<TaskOutput<Name>>;
  /** Resolves when the inputs of the tasks so far have left this process. */
  whenSent?(): Promise<unknown>;
  figures?(): ClusterFigures;
  close(hasSucceeded: boolean): Promise<void>;
}

/** A cluster's worker puts what it makes in its own store, whatever its task says. */
export const WORKERS_CHOICE: Destination = { place: { kind: 'memory' }, key: '' };
