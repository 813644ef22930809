// Feeds a tile's points to the kernel.

import type { Vector } from '../../core/bounds.js';
import { type Margin, PHASE, type Tile } from '../../core/lattice.js';
import type { Settings } from '../../core/settings.js';
import type { Kernel } from '../../kernel/kernel.js';
import { type Paint, paintPoints } from '../../prepare/paint.js';
import { BLOCK_POINTS, type BlockRef, LARGEST_BLOCK, readBlock } from '../../store/block.js';
import { widestSupport } from './reach.js';

export interface TileTask {
  tile: Tile;
  settings: Settings;
  /** Every block that meets the tile or its margin, in any order. */
  blocks: BlockRef[];
  paint?: Paint;
  /** Made-up walls meet roofs and the ground at true creases. */
  hasWalls?: boolean;
  /** What the patch's `confidence` holds: that, or each vertex's distance from the points. */
  extra?: 'confidence' | 'gaps';
}

export interface SensorUse {
  usesSensors: boolean;
  /** For points that name none. */
  sensor?: Vector;
  distrustsGiven: boolean;
}

export async function gatherTile(
  kernel: Kernel,
  { tile, settings, blocks, paint }: TileTask,
  margin: Margin,
  use?: SensorUse,
): Promise<void> {
  kernel.setLattice(
    settings.voxel,
    PHASE,
    settings.support / settings.voxel,
    widestSupport(settings),
    settings.smooth / settings.voxel,
  );
  kernel.setTile(...tile.low, ...tile.high);
  kernel.beginTile(margin.plan, margin.height, Boolean(paint));
  const space = kernel.take('uint8', LARGEST_BLOCK);
  const colors = kernel.take('uint32', BLOCK_POINTS);
  const commonSensor = use?.sensor && kernel.take('float64', 3);
  commonSensor?.set(use?.sensor as Vector);

  for (const block of blocks) {
    const batch = await readBlock(block, space);
    const { position, normal, madeUp, mass } = batch.columns;

    if (paint) paintPoints(batch, paint, colors);
    const sensor = use?.usesSensors ? (batch.columns.sensor ?? commonSensor) : undefined;
    const sensorStride = sensor && sensor.length > 3 ? 24 : 0;
    kernel.setColumns(
      position.byteOffset,
      position instanceof Float64Array,
      normal?.byteOffset ?? 0,
      sensor?.byteOffset ?? 0,
      sensorStride,
      paint ? colors.byteOffset : 0,
      madeUp?.byteOffset ?? 0,
      mass?.byteOffset ?? 0,
    );
    kernel.gatherPoints(block.count, use?.distrustsGiven ?? false);
  }
}
