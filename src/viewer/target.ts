// What a viewer shows. A target answers only for its own data.

import type { TargetDescription } from './protocol.js';

/** The path of a file, or bytes. */
export type Served = string | Uint8Array;

export interface Target {
  describe(): TargetDescription;
  /** `name` is what follows /data/ in the URL, decoded. Undefined for anything that is not the target's. */
  find(name: string): Promise<Served | undefined>;
}
