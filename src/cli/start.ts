// The command's entry point. Threads start while the rest of the program loads.

import { LEAST_MEMORY, shareMemory } from '../engine/ledger.js';
import { startEarly } from '../engine/threads.js';

const words = process.argv.slice(2);
// The flags are not read yet. If they or a pipeline may lower the budget, only as many threads start as the least allows.
const mayHaveLess = words.some((word) => word === 'run' || word.startsWith('--memory'));
startEarly(shareMemory({ memory: mayHaveLess ? LEAST_MEMORY : undefined }, []).threads);
// An input pipe that is still open must not keep a finished command alive.
void import('./main.js').then(async ({ main }) => process.exit(await main(words)));
