// Feeds a tile's points to the kernel.

import type { Vector } from '../core/bounds.js';
import { type Margin, PHASE } from '../core/lattice.js';
import type { Orientation, Recipe } from '../core/recipe.js';
import type { TileInput } from '../engine/tiles.js';
import type { Kernel } from '../kernel/kernel.js';
import { writeRecord } from '../kernel/record-io.js';
import { BlockColumns, TileParameters } from '../kernel/records.js';
import { BLOCK_POINTS, LARGEST_BLOCK, readBlock } from '../store/block.js';
import { blendedPaint, paintPoints, usesClasses } from './paint.js';
import { widestSupport } from './reach.js';

/** What the kernel needs to make the centres of a tile. */
export interface FieldInput extends TileInput, Pick<Recipe, 'settings' | 'paint' | 'hasClasses'> {
  /** Set when normals are to be found: whether to use the points' sensors. */
  orientation?: Orientation;
}

/** `mode` holds the parameters that are particular to what the kernel does next. */
export async function gatherTile(
  kernel: Kernel,
  input: FieldInput,
  margin: Margin,
  mode: Partial<TileParameters> = {},
): Promise<void> {
  const { tile, settings, blocks, orientation } = input;
  const { voxel } = settings;
  const paint = blendedPaint(input);
  const [[lowX, lowY, lowZ], [highX, highY, highZ]] = [tile.low, tile.high];
  writeRecord(kernel.memory, kernel.tileParameters(), TileParameters, {
    ...{ lowX, lowY, lowZ, highX, highY, highZ },
    margin: margin.plan,
    heightMargin: margin.height,
    voxel,
    phase: PHASE,
    support: settings.support / voxel,
    widestSupport: widestSupport(settings),
    isNoisy: settings.smooth > 0,
    hasColor: Boolean(paint),
    hasClasses: usesClasses(input),
    distrustsGiven: orientation?.distrustsGiven,
    ...mode,
  });
  kernel.beginTile();
  const space = kernel.take('uint8', LARGEST_BLOCK);
  const colors = kernel.take('uint32', BLOCK_POINTS);
  const commonSensor = orientation?.sensor && kernel.take('float64', 3);
  commonSensor?.set(orientation?.sensor as Vector);
  for (const block of blocks) {
    const batch = await readBlock(block, space);
    const { position, normal, madeUp, mass, foliage, class: classes } = batch.columns;
    if (paint) paintPoints(batch, paint, colors);
    const sensor = orientation?.usesSensors ? (batch.columns.sensor ?? commonSensor) : undefined;
    writeRecord(kernel.memory, kernel.blockColumns(), BlockColumns, {
      count: block.count,
      positions: position.byteOffset,
      hasDoubles: position instanceof Float64Array,
      normals: orientation?.repairs === 'directions' ? undefined : normal?.byteOffset,
      sensors: sensor?.byteOffset,
      sensorStride: sensor && sensor.length > 3 ? 3 * Float64Array.BYTES_PER_ELEMENT : 0,
      colors: paint && colors.byteOffset,
      classes: classes?.byteOffset,
      madeUp: madeUp?.byteOffset,
      masses: mass?.byteOffset,
      // Foliage has no rim that a hole could lie in.
      skips: mode.measuresGaps ? foliage?.byteOffset : undefined,
    });
    kernel.gatherPoints();
  }
}
