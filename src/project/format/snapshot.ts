import { Claim } from './claims.js';
import { missingError, readManifest } from './manifest.js';
import type { State } from './state.js';

export interface Snapshot {
  path: string;
  state: State;
}

export function stateOf(project: string): State {
  const state = readManifest(project);
  if (!state) throw missingError(project);
  return state;
}

/** Runs `work` on one committed state. Writers go on meanwhile, but remove no file. */
export async function withSnapshot<Result>(
  path: string,
  work: (snapshot: Snapshot) => Promise<Result>,
): Promise<Result> {
  stateOf(path);
  let claim: Claim | undefined;
  try {
    claim = new Claim(path, 'reader');
  } catch {
    // A project that cannot be written to can still be read.
  }
  try {
    return await work({ path, state: stateOf(path) });
  } finally {
    claim?.close();
  }
}
