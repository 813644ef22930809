import { accessSync, constants, mkdtempSync, statfsSync, utimes } from 'node:fs';
import { rm } from 'node:fs/promises';
import { homedir, tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { explain } from '../core/errors.js';
import { clearLeftovers, type Leftovers, ownMark } from './process-mark.js';

const HEARTBEAT_MS = 60_000;
const SCRATCH_FOLDERS: Leftovers = {
  name: /^hermesh-(\d+\.\d+\.\d+)-[A-Za-z0-9]{6}$/,
  // Many heartbeats, because the clocks of two machines may differ.
  lapseMs: 3_600_000,
  mayRemove: (stats) => stats.isDirectory() && stats.uid === (process.getuid?.() ?? stats.uid),
};
/** Linux's numbers for tmpfs and ramfs. */
const HELD_IN_RAM = [0x01021994, 0x858458f6];

function isWritableDisk(folder: string): boolean {
  try {
    accessSync(folder, constants.W_OK);
    return !HELD_IN_RAM.includes(statfsSync(folder).type);
  } catch {
    return false;
  }
}

/** Scratch data is what the memory budget has no room for, so a temporary folder in RAM is the last choice. */
function defaultParent(): string {
  if (process.platform !== 'linux' || isWritableDisk(tmpdir())) return tmpdir();
  if (isWritableDisk('/var/tmp')) return '/var/tmp';
  return [join(homedir(), '.cache'), homedir()].find(isWritableDisk) ?? tmpdir();
}

/** A run's scratch folder. It is made on first use, so small jobs never write to the disk. */
export class TempFolder {
  readonly parent: string;
  readonly #clearing: Promise<void>;
  #path: string | undefined;
  #heartbeat: NodeJS.Timeout | undefined;
  #removed = false;

  constructor(parent: string = defaultParent()) {
    this.parent = resolve(parent);
    this.#clearing = clearLeftovers(this.parent, SCRATCH_FOLDERS);
  }

  #make(): string {
    const path = mkdtempSync(join(this.parent, `hermesh-${ownMark()}-`));
    // A beat that fails is made up for by the next.
    this.#heartbeat = setInterval(() => utimes(path, new Date(), new Date(), () => {}), HEARTBEAT_MS).unref();
    return path;
  }

  get path(): string {
    if (this.#removed) throw new Error('The scratch folder was used after its run ended.');
    try {
      this.#path ??= this.#make();
    } catch (error) {
      throw scratchError(error, this.parent);
    }
    return this.#path;
  }

  async remove(): Promise<void> {
    this.#removed = true;
    clearInterval(this.#heartbeat);
    if (this.#path) await rm(this.#path, { recursive: true, force: true, maxRetries: 3 });
    await this.#clearing;
  }
}

export function scratchError(error: unknown, path: string): unknown {
  return explain(error, 'resources', `Cannot keep scratch data in ${path} (--temp-dir chooses another place)`);
}
