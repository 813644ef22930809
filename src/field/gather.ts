// Feeds a tile's points to the kernel.

import type { PointBatch, Values } from '../core/batch.js';
import type { Vector } from '../core/bounds.js';
import { tileOfBrick } from '../core/brick-marks.js';
import { MEASURE_GAP } from '../core/kernel-constants.js';
import type { Tile } from '../core/lattice.js';
import { holdsPlace, latticePlace, type Margin, PHASE, scaleOf, worldBox } from '../core/lattice.js';
import type { LevelRows } from '../core/level-map.js';
import { LevelMap } from '../core/level-map.js';
import type { Orientation, Recipe } from '../core/recipe.js';
import { TraitMap } from '../core/trait-map.js';
import type { TileInput } from '../engine/tiles.js';
import type { Kernel, RoleFinder, TraitFinder } from '../kernel/kernel.js';
import { writeRecord } from '../kernel/record-io.js';
import { BlockColumns, TileParameters } from '../kernel/records.js';
import { BLOCK_POINTS, LARGEST_BLOCK, readBlock } from '../store/block.js';
import { blendedPaint, paintPoints, usesClasses } from './paint.js';
import { tiersOf, uniformTraits } from './reach.js';

/** What the kernel needs to make the centres of a tile. */
export interface FieldInput extends TileInput, Pick<Recipe, 'settings' | 'paint' | 'hasClasses'> {
  /** Set when normals are to be found: whether to use the points' sensors. */
  orientation?: Orientation;
}

/** The parameters that place a tile. `voxel` is the base level's. */
export function latticeOf({ low, high, level = 0 }: Tile, voxel: number): Partial<TileParameters> {
  const [[lowX, lowY, lowZ], [highX, highY, highZ], scale] = [low, high, scaleOf(level)];
  return { lowX, lowY, lowZ, highX, highY, highZ, level, voxel: voxel * scale, phase: PHASE / scale };
}

/** On a lattice other than the map's, a brick has the roles that are asked for if it meets one that has them. */
function roleFinder(rows: LevelRows, { tile: { level = 0 }, settings: { voxel }, roles = 0 }: FieldInput): RoleFinder {
  const map = new LevelMap(rows);
  if (voxel === map.voxel) return (coarser, x, y, z) => map.rolesOf([level + coarser, x, y, z]);
  const within = { plan: -0.02, height: -0.02 };
  return (_, x, y, z) =>
    map.mayMeet(level, worldBox(tileOfBrick([level, x, y, z]), voxel, within), roles) ? roles : 0;
}

export function traitsIn({ traits, settings, orientation }: FieldInput): TraitMap {
  return new TraitMap(traits ?? uniformTraits(settings, orientation));
}

/** The bricks of a finer lattice than the map's have the traits of the one that holds them. */
function traitFinder(input: FieldInput): TraitFinder {
  const traits = traitsIn(input);
  const { voxel, usual, rows } = traits.data;
  if (rows.length === 0) return () => usual;
  const [level, shift] = [input.tile.level ?? 0, Math.round(Math.log2(voxel / input.settings.voxel))];
  return (x, y, z) => traits.traitsOf([level, x >> shift, y >> shift, z >> shift]);
}

/** Whether a place in the world lies in the tile, in a brick with one of the roles. */
export function ownPlaces({ tile, settings: { voxel }, map: rows, roles = 0 }: FieldInput): (place: Vector) => boolean {
  const { level = 0 } = tile;
  const map = rows && new LevelMap(rows);
  const along = (coordinate: number): number => latticePlace(coordinate, voxel, level);
  return (place) =>
    holdsPlace(tile, along(place[0]), along(place[1]), along(place[2])) &&
    (!map || (map.rolesAt(level, place) & roles) !== 0);
}

/** `mode` holds the parameters that are particular to what the kernel does next. */
export function beginGathering(
  kernel: Kernel,
  input: FieldInput,
  margin: Margin,
  mode: Partial<TileParameters> = {},
): void {
  const { tile, settings, orientation } = input;
  const { voxel } = settings;
  const paint = blendedPaint(input);
  if (input.map) kernel.setRoles(roleFinder(input.map, input));
  kernel.setTraits(traitFinder(input));
  writeRecord(kernel.memory, kernel.tileParameters(), TileParameters, {
    ...latticeOf(tile, voxel),
    roles: input.roles,
    margin: margin.plan,
    heightMargin: margin.height,

    support: settings.support / voxel,
    ...tiersOf(settings),
    hasColor: Boolean(paint),
    hasClasses: usesClasses(input),
    distrustsGiven: orientation?.distrustsGiven,
    ...mode,
  });
  kernel.beginTile();
}

/** Where a block's points and their sensors are, in the kernel's memory. */
export function placeColumns({ count, columns: { position } }: PointBatch, sensor?: Values): Partial<BlockColumns> {
  return {
    count,
    positions: position.byteOffset,
    hasDoubles: position instanceof Float64Array,
    sensors: sensor?.byteOffset,
    sensorStride: sensor && sensor.length > 3 ? 3 * Float64Array.BYTES_PER_ELEMENT : 0,
  };
}

export async function gatherBlocks(kernel: Kernel, input: FieldInput, skipsFoliage = false): Promise<void> {
  const { blocks, orientation } = input;
  const paint = blendedPaint(input);
  const space = kernel.take('uint8', LARGEST_BLOCK);
  const colors = kernel.take('uint32', BLOCK_POINTS);
  const commonSensor = orientation?.sensor && kernel.take('float64', 3);
  commonSensor?.set(orientation?.sensor as Vector);
  const [echoless, limit] = [orientation?.echoless, kernel.take('float64', 4)];
  if (echoless) limit.set([...echoless.sensor, echoless.range]);
  for (const block of blocks) {
    const batch = await readBlock(block, space);
    const { normal, madeUp, mass, foliage, class: classes } = batch.columns;
    if (paint) paintPoints(batch, paint, colors);
    const sensor = orientation?.usesSensors ? (batch.columns.sensor ?? commonSensor) : undefined;
    writeRecord(kernel.memory, kernel.blockColumns(), BlockColumns, {
      ...placeColumns(batch, sensor),
      normals: orientation?.repairs === 'directions' ? undefined : normal?.byteOffset,

      echoless: echoless && limit.byteOffset,
      colors: paint && colors.byteOffset,
      classes: classes?.byteOffset,
      madeUp: madeUp?.byteOffset,
      foliage: foliage?.byteOffset,
      masses: mass?.byteOffset,
      skips: skipsFoliage ? foliage?.byteOffset : undefined,
    });
    kernel.gatherPoints();
  }
}

export function gatherTile(
  kernel: Kernel,
  input: FieldInput,
  margin: Margin,
  mode: Partial<TileParameters> = {},
): Promise<void> {
  beginGathering(kernel, input, margin, mode);
  // Foliage has no rim that a hole could lie in.
  return gatherBlocks(kernel, input, mode.measure === MEASURE_GAP);
}
