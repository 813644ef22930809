import { mkdtempSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { explain } from '../core/errors.js';

/** A run's scratch folder. It is made on first use, so small jobs never touch the disk. */
export class TempFolder {
  readonly parent: string;
  #path: string | undefined;
  #removed = false;

  constructor(parent: string = tmpdir()) {
    this.parent = resolve(parent);
  }

  get path(): string {
    if (this.#removed) throw new Error('The scratch folder was used after its run ended.');
    try {
      this.#path ??= mkdtempSync(join(this.parent, 'hermesh-'));
    } catch (error) {
      throw scratchError(error, this.parent);
    }
    return this.#path;
  }

  async remove(): Promise<void> {
    this.#removed = true;
    if (this.#path) await rm(this.#path, { recursive: true, force: true, maxRetries: 3 });
  }
}

export function scratchError(error: unknown, path: string): unknown {
  return explain(error, 'resources', `Cannot keep scratch data in ${path} (--temp-dir chooses another place)`);
}
