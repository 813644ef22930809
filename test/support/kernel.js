import { readFileSync } from 'node:fs';
import { startKernel } from '../../src/kernel/kernel.ts';
import { BlockIndex } from '../../src/store/block-index.ts';
import { SegmentBuilder } from '../../src/store/segment.ts';

export function freshKernel(arenaBytes = 64 << 20) {
  const kernel = startKernel(
    new WebAssembly.Module(readFileSync(new URL('../../dist/kernel.wasm', import.meta.url))),
    arenaBytes,
  );
  kernel.clear();
  return kernel;
}

export function batchOf(points) {
  return {
    count: points.length,
    columns: {
      position: Float64Array.from(points.flatMap((point) => point.slice(0, 3))),
      normal: Float32Array.from(points.flatMap((point) => point.slice(3, 6))),
    },
  };
}

/** The points, stored in memory as one segment. */
export async function indexOf(points) {
  return new BlockIndex([await segmentOf([batchOf(points)])]);
}

export async function segmentOf(batches, place = { kind: 'memory' }, key = 'key') {
  const builder = new SegmentBuilder(
    freshKernel(),
    batches.reduce((sum, batch) => sum + batch.count, 0),
  );
  for (const batch of batches) builder.add(batch);
  return builder.write({ place, key });
}
