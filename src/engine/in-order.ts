import type { Job } from './job.js';

/** Keeps the threads busy, and gives the results in the items' order. */
export async function* inOrder<Item, Result>(
  job: Job,
  items: Iterable<Item> | AsyncIterable<Item>,
  work: (item: Item) => Promise<Result>,
): AsyncGenerator<Result> {
  const running: Promise<Result>[] = [];
  for await (const item of items) {
    job.signal.throwIfAborted();
    running.push(work(item));
    running.at(-1)?.catch((error: unknown) => job.fail(error));
    if (running.length > job.budget.tasksAtOnce) yield await (running.shift() as Promise<Result>);
  }
  for (const result of running) yield await result;
}
