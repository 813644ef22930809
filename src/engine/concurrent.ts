import type { Transform } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { objectTransform } from 'through2';

/** A stream stage that keeps up to `limit` calls of `work` going, and fails with the first that does. */
export function concurrently<Item>(limit: () => number, work: (item: Item) => Promise<void>): Transform {
  const running = new Set<Promise<void>>();
  const stage = objectTransform(
    { highWaterMark: 1 },
    async (item: Item): Promise<void> => {
      const call = work(item).then(
        () => void running.delete(call),
        (error: Error) => void stage.destroy(error),
      );
      running.add(call);
      if (running.size >= limit()) await Promise.race(running);
    },
    async (): Promise<void> => void (await Promise.all(running)),
  );
  return stage.resume() as unknown as Transform;
}

/** As `concurrently`, over all of the items. The results come in the items' order, whichever call ends first. */
export async function mapConcurrently<Item, Result>(
  items: Iterable<Item> | AsyncIterable<Item>,
  limit: () => number,
  work: (item: Item) => Promise<Result>,
): Promise<Result[]> {
  const results: Result[] = [];
  async function keep(item: Item): Promise<void> {
    const rank = results.length++;
    results[rank] = await work(item);
  }
  await pipeline(items, concurrently(limit, keep));
  return results;
}
