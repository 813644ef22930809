// All that the command says. Data goes to stdout; progress and warnings go to stderr.

import { explain } from '../core/errors.js';
import type { Progress } from '../core/options.js';
import { byteSize, rounded } from '../core/wording.js';

const STAGE_NAMES: Record<Progress['stage'], string> = {
  read: 'Reading',
  sort: 'Sorting',
  survey: 'Surveying',
  orient: 'Normals',
  fuse: 'Fusing',
  thin: 'Thinning',
  assign: 'Orienting',
  town: 'Modelling',
  cover: 'Selecting',
  fill: 'Filling',
  solve: 'Solving',
  mesh: 'Meshing',
  export: 'Exporting',
  report: 'Measuring',
  write: 'Writing',
};
const BAR_WIDTH = 24;
const BAR_INTERVAL_MS = 100;
/** A log file gets an occasional line instead of a bar. */
const LINE_INTERVAL_MS = 5000;

function amount(stage: Progress['stage'], count: number): string {
  if (stage === 'write') return byteSize(Math.max(1, count));
  if (count < 1e3) return `${Math.round(count)} points`;
  return count >= 1e6 ? `${rounded(count / 1e6)}M points` : `${rounded(count / 1e3)}k points`;
}

function duration(seconds: number): string {
  if (seconds < 100) return `${Math.ceil(seconds)} s`;
  return seconds < 6000 ? `${Math.round(seconds / 60)} min` : `${rounded(seconds / 3600, 2)} h`;
}

function describeProgress({ stage, count, fraction }: Progress, seconds: number, withBar: boolean): string {
  const done = `${amount(stage, count)}, ${amount(stage, count / seconds)}/s`;
  if (!fraction) return `${STAGE_NAMES[stage]} ${done}`;
  const bar = withBar ? `${'█'.repeat(Math.round(fraction * BAR_WIDTH)).padEnd(BAR_WIDTH, '░')} ` : '';
  return `${STAGE_NAMES[stage]} ${bar}${Math.floor(100 * fraction)}%, ${done}, ${duration((seconds * (1 - fraction)) / fraction)} left`;
}

export class Terminal {
  quiet = false;
  #stage: Progress['stage'] | undefined;
  #stageStart = 0;
  #lastEvent = performance.now();
  #lastShown = performance.now();
  #barIsUp = false;

  constructor() {
    // Failures reach us through each write; unheard, the events would crash the process.
    for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});
  }

  #clearBar(): void {
    if (this.#barIsUp) process.stderr.write('\r\x1b[K');
    this.#barIsUp = false;
  }

  progress(progress: Progress): void {
    const now = performance.now();
    if (progress.stage !== this.#stage) [this.#stage, this.#stageStart] = [progress.stage, this.#lastEvent];
    this.#lastEvent = now;
    const { isTTY, columns } = process.stderr;
    if (this.quiet || now - this.#lastShown < (isTTY ? BAR_INTERVAL_MS : LINE_INTERVAL_MS)) return;
    this.#lastShown = now;
    const text = describeProgress(progress, (now - this.#stageStart) / 1000, isTTY);
    process.stderr.write(isTTY ? `\r${text.slice(0, (columns || 80) - 1)}\x1b[K` : `${text}\n`);
    this.#barIsUp = isTTY;
  }

  status(message: string): void {
    if (!this.quiet) this.warn(message);
  }

  warn(message: string): void {
    this.#clearBar();
    process.stderr.write(`${message}\n`);
  }

  print(data: string): Promise<void> {
    this.#clearBar();
    return new Promise((done, reject) => {
      process.stdout.write(`${data}\n`, (error) =>
        error ? reject(explain(error, 'output', 'Cannot write to stdout')) : done(),
      );
    });
  }
}
