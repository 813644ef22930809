export const MB = 2 ** 20;

/** Memory that a part of a run takes for as long as the run lasts, whatever the size of the input. */
export interface MemoryNeed {
  mainBytes: number;
  /** For each worker thread. */
  threadBytes: number;
}
