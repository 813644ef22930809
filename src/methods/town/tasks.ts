// The town's tasks. Their code loads only when one runs.

import { blockTask, destinationOf, type StoredPoints, type Task } from '../../engine/task.js';
import type { Corner } from '../../math/rings.js';
import { type BlockRef, readsOfBlocks } from '../../store/block.js';
import { storeValues } from '../../store/records.js';
import type { PlotSource } from './buildings/model.js';
import { findPlots, type Plot } from './buildings/plots.js';
import { boundsOfNodes, type Square } from './land/cells.js';
import type { RegionSource } from './land/model.js';
import { type OverviewSource, overviewOf } from './land/overview.js';
import { REGION } from './scale.js';

export const OVERVIEW_REGION = blockTask(
  'overviewRegion',
  async (
    { blocks, start, ...source }: OverviewSource & { blocks: BlockRef[]; start: Corner },
    context,
  ): Promise<StoredPoints> => {
    const value = await overviewOf(blocks, start, source);
    const bounds = boundsOfNodes([...start, start[0] + REGION - 1, start[1] + REGION - 1], source.voxel);
    return { segment: await storeValues(value ? [{ bounds, value }] : [], destinationOf(context)) };
  },
);

export const MODEL_REGION: Task<RegionSource, StoredPoints> = {
  name: 'modelRegion',
  reads: ({ blocks, overview }) => readsOfBlocks([...blocks, ...overview]),
  run: async (input, context) => ({
    segment: await storeValues(await (await import('./land/model.js')).modelRegion(input), destinationOf(context)),
  }),
};

export const FIND_PLOTS: Task<{ start: Corner; regions: Square[] }, Plot[]> = {
  name: 'findPlots',
  reads: ({ regions }) => readsOfBlocks(regions.map(({ block }) => block)),
  run: ({ start, regions }) => findPlots(start, regions),
};

export const MODEL_PLOTS: Task<PlotSource, StoredPoints & { empty: string[] }> = {
  name: 'modelPlots',
  reads: ({ blocks, cells }) => readsOfBlocks([...blocks, ...cells.map(({ block }) => block)]),
  async run(input, context) {
    const { items, empty } = await (await import('./buildings/model.js')).modelPlots(context.kernel, input);
    return { segment: await storeValues(items, destinationOf(context)), empty };
  },
};
