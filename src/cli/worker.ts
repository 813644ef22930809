import { counted } from '../core/wording.js';
import type { Command } from './command.js';

export const workerCommand: Command = {
  name: 'worker',
  describe: "Do the tasks of a cluster's runs, until stopped",
  operands: [],
  options: ['queue', 'store', 'threads', 'memory'],
  examples: [['--queue redis://queue:6379 --store s3://scratch/hermesh --memory 8G', 'Once on each machine']],
  async run({ options, json, terminal }) {
    const { serve } = await import('../engine/cluster/serve.js');
    await serve(options, async (ready) => {
      if (json) await terminal.print(JSON.stringify(ready));
      terminal.status(
        `Serving ${ready.queue} and ${ready.store} with ${counted(ready.threads, 'thread')}. Ctrl-C stops.`,
      );
    });
  },
};
