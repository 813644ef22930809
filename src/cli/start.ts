// The command's entry point. Threads start while the rest of the program loads.

import { setFlagsFromString } from 'node:v8';
import { LEAST_MEMORY, shareMemory } from '../engine/ledger.js';
import { startEarly } from '../engine/threads.js';

/** Every thread compiles the same loops, on the cores that the work needs. These make that cheaper, and the code no slower. */
const LIGHTER_COMPILING = '--max-inlined-bytecode-size-cumulative=150 --no-turbo-loop-peeling --no-concurrent-osr';

const words = process.argv.slice(2);
// The flags are not read yet. If they or a pipeline may lower the budget, only as many threads start as the least allows.
const mayHaveLess = words.some((word) => word === 'run' || word.startsWith('--memory'));
startEarly(shareMemory({ memory: mayHaveLess ? LEAST_MEMORY : undefined }, []).threads);
// An input pipe that is still open must not keep a finished command alive.
void import('./main.js').then(async ({ main }) => {
  // Any earlier, and the threads could not use the code cache of Node's own modules.
  setFlagsFromString(LIGHTER_COMPILING);
  process.exit(await main(words));
});
