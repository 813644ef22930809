import { expect, test } from 'vitest';
import { allKept, emptyPatch } from '../../src/mesh/patch.ts';
import { foldCells } from '../../src/output/fold-cells.ts';

const bitsOf = (rank, shift) => ((rank >> shift) & 1) + 2 * ((rank >> (shift + 2)) & 1);

/** Sixteen cells in quadtree order, each in two patches. */
async function* patches() {
  for (let rank = 0; rank < 32; rank++)
    yield allKept({ ...emptyPatch(), triangles: new Uint32Array(3) }, [bitsOf(rank >> 1, 0), bitsOf(rank >> 1, 1)]);
}

/** As an executor may, it starts no cell until its batch has ended. */
async function folded(heapBytes) {
  const [results, batches] = [[], new Set()];
  const work = {
    async cell(_, parts, batch) {
      batches.add(batch);
      await batch;
      return parts.length;
    },
    square: async (_, children) => children.reduce((sum, count) => sum + count),
  };
  for await (const result of foldCells({ budget: { tasksAtOnce: 1, heapBytes } }, patches(), work))
    results.push(result);
  return { results, batches: batches.size };
}

const IN_ORDER = [...Array(4).fill([2, 2, 2, 2, 8]).flat(), 32];

test('squares follow their children, and the cells of each share a batch', async () => {
  expect(await folded(Infinity)).toEqual({ results: IN_ORDER, batches: 4 });
});

test('a batch ends early where memory cannot hold it', async () => {
  expect(await folded(1)).toEqual({ results: IN_ORDER, batches: 16 });
});
