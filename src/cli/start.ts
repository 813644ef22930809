// The command's entry point. Workers boot while the rest of the program loads.

import { shareMemory } from '../run/budget.js';
import { warmUp } from '../run/pool.js';

if (!process.argv.includes('--queue')) warmUp(shareMemory({}).threads);
const { main } = await import('./main.js');
// An input pipe that is still open must not keep a finished command alive.
process.exit(await main(process.argv.slice(2)));
