// Names this process in a file's name, so that a later one can tell whether it still runs.

import { readFileSync, readlinkSync, type Stats } from 'node:fs';
import { lstat, readdir, rm } from 'node:fs/promises';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { checksumOf } from '../core/checksum.js';
import { orEmpty } from './file-io.js';

/** Process ids mean the same only within one boot and one container. */
export function machine(): string {
  const boot = orEmpty(() => readFileSync('/proc/sys/kernel/random/boot_id', 'utf8'));
  const container = orEmpty(() => readlinkSync('/proc/self/ns/pid'));
  return String(checksumOf(hostname(), boot, container));
}

/** Tells a process from a later one with its id: `0` where the system does not say, undefined if there is none. */
export function birthOf(pid: number): string | undefined {
  const fields = orEmpty(() => readFileSync(`/proc/${pid}/stat`, 'utf8'))
    .replace(/.*\) /s, '')
    .split(' ');
  if (fields.length > 19) return fields[0] === 'Z' ? undefined : fields[19];
  try {
    process.kill(pid, 0);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ESRCH') return undefined;
  }
  return '0';
}

/** Three numbers with dots between them. */
export function ownMark(): string {
  return [machine(), process.pid, birthOf(process.pid)].join('.');
}

/** Undefined for a process of another machine, container or boot, which cannot be asked. */
function isRunning(mark: string): boolean | undefined {
  const [where, pid, birth] = mark.split('.');
  if (where !== machine()) return undefined;
  const now = birthOf(Number(pid));
  return now === '0' || now === birth;
}

/** A kind of file or folder that a run removes itself, unless it is killed. */
export interface Leftovers {
  /** Its first group is the run's mark. */
  name: RegExp;
  /** A run that cannot be asked counts as dead once its file has not changed for this long. */
  lapseMs: number;
  mayRemove(stats: Stats): boolean;
}

/** Removes what dead runs left in a folder. What cannot be removed is no fault of this run. */
export async function clearLeftovers(folder: string, { name, lapseMs, mayRemove }: Leftovers): Promise<void> {
  for (const entry of await readdir(folder).catch(() => [])) {
    const mark = name.exec(entry)?.[1];
    const stats = mark && (await lstat(join(folder, entry)).catch(() => undefined));
    if (stats && mayRemove(stats) && !(isRunning(mark) ?? Date.now() - stats.mtimeMs < lapseMs))
      await rm(join(folder, entry), { recursive: true, maxRetries: 3 }).catch(() => {});
  }
}
