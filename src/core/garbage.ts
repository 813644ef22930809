// V8 collects garbage by its own heap's size, and knows nothing of the budget. Near the budget, each thread asks it to.

import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

/** Below this share of the budget there is room for garbage. */
const CROWDED_SHARE = 0.65;
/** A collection takes milliseconds, so it waits until this thread may have this much to free. */
const WORTH_COLLECTING = 6 * 2 ** 20;

let crowdedBytes = Infinity;
let heldAfterLast = 0;
let collect: (() => void) | undefined;

export function watchGarbage(budgetBytes: number): void {
  crowdedBytes = CROWDED_SHARE * budgetBytes;
}

function heldBytes(): number {
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}

/** Call it between pieces of work that leave garbage. */
export function collectIfCrowded(): void {
  // The peak is far cheaper to ask for than the present size.
  if (1024 * process.resourceUsage().maxRSS < crowdedBytes || process.memoryUsage.rss() < crowdedBytes) return;
  const held = heldBytes();
  heldAfterLast = Math.min(heldAfterLast, held);
  if (held < heldAfterLast + WORTH_COLLECTING) return;
  if (!collect) {
    // The flag gives `gc` to contexts that are made later, so the program's own does not get it.
    setFlagsFromString('--expose-gc');
    // The young generation would otherwise grow to 48 MB, and stay so.
    setFlagsFromString('--semi-space-growth-factor=1');
    collect = runInNewContext('gc') as () => void;
  }
  collect();
  heldAfterLast = heldBytes();
}
