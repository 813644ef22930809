interface ClusterFigures {
  tasks: number;
  /** Those of them that an interrupted run had done. */
  resumed: number;
  /** Processor time. */
  workerSeconds: number;
  coordinatorSeconds: number;
}

export interface ExecutorFigures {
  /** With the `queue` option. */
  cluster?: ClusterFigures;
}
