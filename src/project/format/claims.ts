// Who is using a project. A claim is an empty file whose name tells its process, so it appears in one step,
// and anyone may remove it once that process is gone.

import { closeSync, existsSync, mkdirSync, openSync, readdirSync, rmSync, statSync, utimes } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { birthOf, machine, ownMark } from '../../io/process-mark.js';

type Role = 'writer' | 'reader';

const HEARTBEAT_MS = 5000;
/** A process on another machine cannot be asked, so its claim lapses when it stops touching it. */
const LAPSE_MS = 60_000;
const NAME = /^(writer|reader)\.(\d+)\.(\d+)\.(\d+)\.\w+$/;

function isLive(path: string, [, , where, pid, birth]: string[]): boolean {
  const now = where === machine() ? birthOf(Number(pid)) : '0';
  if (now !== '0') return now === birth;
  return Date.now() - (statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0) < LAPSE_MS;
}

export function claimsFolderOf(project: string): string {
  return join(project, 'claims');
}

/** Clears away dead ones as it goes. */
export function liveClaims(project: string, role: Role): { path: string; pid: string }[] {
  return readdirSync(claimsFolderOf(project)).flatMap((name) => {
    const parts = NAME.exec(name);
    const path = join(claimsFolderOf(project), name);
    if (parts?.[1] !== role) return [];
    if (isLive(path, parts)) return { path, pid: parts[3] };
    rmSync(path, { force: true });
    return [];
  });
}

export class Claim {
  readonly path: string;
  readonly #heartbeat: NodeJS.Timeout;

  constructor(project: string, role: Role) {
    const name = [role, ownMark(), Math.random().toString(36).slice(2)].join('.');
    this.path = join(claimsFolderOf(project), name);
    mkdirSync(claimsFolderOf(project), { recursive: true });
    closeSync(openSync(this.path, 'wx'));
    this.#heartbeat = setInterval(() => {
      // A beat that fails is made up for by the next.
      utimes(this.path, new Date(), new Date(), () => {});
    }, HEARTBEAT_MS).unref();
  }

  get stands(): boolean {
    return existsSync(this.path);
  }

  close(): void {
    clearInterval(this.#heartbeat);
    rmSync(this.path, { force: true });
  }
}

/** Claims first and looks second, so of two writers at least one sees the other. That one steps back. */
export async function claimToWrite(
  project: string,
  signal: AbortSignal | undefined,
  onWait: (pid: string) => void,
): Promise<Claim> {
  for (let tries = 0; ; tries++) {
    const claim = new Claim(project, 'writer');
    const other = liveClaims(project, 'writer').find(({ path }) => path !== claim.path);
    if (!other) return claim;
    claim.close();
    if (tries === 5) onWait(other.pid);
    await sleep(10 + 80 * Math.random());
    signal?.throwIfAborted();
  }
}
