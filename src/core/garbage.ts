// V8 collects garbage by its own heap's size, and knows nothing of the budget. Near the budget, each thread asks it to.

import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { getEnvironmentData, setEnvironmentData } from 'node:worker_threads';

/** Below this share of the budget there is room for garbage. */
const CROWDED_SHARE = 0.65;
/** A collection takes milliseconds, so it waits until this thread may have this much to free. */
const WORTH_COLLECTING = 6 * 2 ** 20;
const OWNS_PROCESS = 'hermesh owns the process';

type Collector = (done: () => void) => void;

let crowdedBytes = Infinity;
let heldAfterLast = 0;
let collecting: Promise<void> | undefined;
let collect: Collector | undefined;

/** For the command, before it starts threads. V8's flags hold for a whole process, so the library may not set any. */
export function ownProcess(): void {
  setEnvironmentData(OWNS_PROCESS, true);
}

export function watchGarbage(budgetBytes: number): void {
  crowdedBytes = CROWDED_SHARE * budgetBytes;
}

function heldBytes(): number {
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}

function collectorByFlags(): Collector {
  setFlagsFromString('--expose-gc');
  // The young generation would otherwise grow to 48 MB, and stay so.
  setFlagsFromString('--semi-space-growth-factor=1');
  const gc = runInNewContext('gc') as () => void;
  return (done) => {
    gc();
    done();
  };
}

/** A session within the thread opens no port. It collects at the event loop's next turn, and takes twice as long. */
function collectorByInspector(): Collector {
  try {
    const session = new (process.getBuiltinModule('node:inspector').Session)();
    session.connect();
    return (done) => session.post('HeapProfiler.collectGarbage', done);
  } catch {
    // Node's permission model forbids the inspector, and some builds lack it.
    return (done) => done();
  }
}

/** Call it between pieces of work that leave garbage. If the collection has not ended yet, it gives a promise of that. */
export function collectIfCrowded(): Promise<void> | undefined {
  if (collecting) return collecting;
  // The peak is far cheaper to ask for than the present size.
  if (1024 * process.resourceUsage().maxRSS < crowdedBytes || process.memoryUsage.rss() < crowdedBytes)
    return undefined;
  const held = heldBytes();
  heldAfterLast = Math.min(heldAfterLast, held);
  if (held < heldAfterLast + WORTH_COLLECTING) return undefined;
  collect ??= getEnvironmentData(OWNS_PROCESS) ? collectorByFlags() : collectorByInspector();
  let finish = (): void => {};
  collecting = new Promise((resolve) => {
    finish = resolve;
  });
  collect(() => {
    [heldAfterLast, collecting] = [heldBytes(), undefined];
    finish();
  });
  return collecting;
}
