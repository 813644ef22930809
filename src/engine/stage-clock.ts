import type { Progress } from '../core/options.js';

/** The stages that a run's time is counted under. */
export type StageName = Progress['stage'];

export interface StageTime {
  name: StageName;
  /** By the clock on the wall. */
  seconds: number;
  /** Of all threads together. */
  cpuSeconds: number;
}

/** Of all this process's threads, since it started. */
export function ownCpuSeconds(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
}

export function inMilliseconds(seconds: number): number {
  return Math.round(1000 * seconds) / 1000;
}

/** Counts each moment of a run under the stage that was last entered. */
export class StageClock {
  readonly #times = new Map<StageName, StageTime>();
  readonly #cpuSeconds: () => number;
  #current: StageName | undefined;
  #since = { seconds: 0, cpuSeconds: 0 };

  /** `remoteSeconds` is the processor time of other processes that work for the run. */
  constructor(remoteSeconds: () => number) {
    this.#cpuSeconds = () => ownCpuSeconds() + remoteSeconds();
  }

  #count(): void {
    const now = { seconds: performance.now() / 1000, cpuSeconds: this.#cpuSeconds() };
    const time = this.#current && this.#times.get(this.#current);
    if (time) for (const part of ['seconds', 'cpuSeconds'] as const) time[part] += now[part] - this.#since[part];
    this.#since = now;
  }

  enter(name: StageName): void {
    this.#count();
    this.#current = name;
    if (!this.#times.has(name)) this.#times.set(name, { name, seconds: 0, cpuSeconds: 0 });
  }

  /** In the order in which the stages were first entered. */
  times(): StageTime[] {
    this.#count();
    return [...this.#times.values()].map(({ name, seconds, cpuSeconds }) => ({
      name,
      seconds: inMilliseconds(seconds),
      cpuSeconds: inMilliseconds(cpuSeconds),
    }));
  }
}
