// Handing out a task costs about as much as a small one's work, so those that a caller marks as a batch travel as one.

import type { Task } from '../task.js';

export function batchOf<In extends object, Out>(task: Task<In, Out>): Task<In[], Out[]> {
  return {
    name: task.name,
    reads: (inputs) => inputs.flatMap((input) => task.reads(input)),
    async run(inputs, { destination, ...context }): Promise<Out[]> {
      const outputs: Out[] = [];
      for (const input of inputs) {
        const own = destination && { ...destination, key: `${destination.key}-${outputs.length}` };
        context.kernel.clear();
        outputs.push(await task.run(input, { ...context, destination: own }));
      }
      return outputs;
    },
  };
}
