// All that the command says. Data goes to stdout; progress and warnings go to stderr.

import { explain } from '../core/errors.js';
import type { Progress } from '../core/options.js';
import { describeProgress } from './progress-text.js';

const BAR_INTERVAL_MS = 100;
/** A log file gets an occasional line instead of a bar. */
const LINE_INTERVAL_MS = 5000;

export class Terminal {
  quiet = false;
  /** Of the current stage. */
  #first: { progress: Progress; time: number } | undefined;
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
    if (progress.stage !== this.#first?.progress.stage) this.#first = { progress, time: now };
    const { isTTY, columns } = process.stderr;
    if (this.quiet || now - this.#lastShown < (isTTY ? BAR_INTERVAL_MS : LINE_INTERVAL_MS)) return;
    this.#lastShown = now;
    const text = describeProgress(progress, this.#first.progress, (now - this.#first.time) / 1000, isTTY);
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
