// Counts each brick's points, and the cells of each size that hold any. How those counts fall with the size tells the level.

import { CENSUS_SIZES } from '../../core/kernel-constants';
import { takeZeroedScratch } from './arena';
import { Brick, brickAt, brickCount, brickInOrder } from './bricks';
import { BINS_IN_BRICK, blockColumns, coordinateAt } from './gather';
import { BRICK_BITS, STEP_BITS, STEPS } from './lattice';
import { isInBox, tile } from './tile';
import { intAt, setInt, setLanes } from './vectors';

/** A bin has a bit for each of its 8³ half voxels, a layer in each word. */
const BIN_BYTES: usize = 64;
const ROW_WORDS: i32 = 4 + CENSUS_SIZES;

function markPoint(brick: Brick, x: i32, y: i32, z: i32): void {
  const bin = ((x >> 3) & 7) | (y & 56) | ((z & 56) << 3);
  if (intAt(brick.bins, bin) === 0) setInt(brick.bins, bin, <i32>takeZeroedScratch(BIN_BYTES));
  const layer = <usize>intAt(brick.bins, bin) + (usize(z & 7) << 3);
  store<u64>(layer, load<u64>(layer) | (u64(1) << u64((x & 7) | ((y & 7) << 3))));
  brick.end++;
}

/** Takes the place of `gatherPoints`. A brick's `end` counts its points. */
export function countPoints(): void {
  const columns = blockColumns();
  const positions = columns.positions;
  const doubles = columns.hasDoubles;
  const scale = f64(STEPS) / tile.voxel;
  const phase = tile.phase * STEPS + 0.5;
  let brick = changetype<Brick>(0);
  for (let at = 0, end = 3 * columns.count; at < end; at += 3) {
    // In half voxels.
    const x = i64(floor(coordinateAt(positions, at, doubles) * scale + phase)) >> (STEP_BITS - 1);
    const y = i64(floor(coordinateAt(positions, at + 1, doubles) * scale + phase)) >> (STEP_BITS - 1);
    const z = i64(floor(coordinateAt(positions, at + 2, doubles) * scale + phase)) >> (STEP_BITS - 1);
    const brickX = i32(x >> (BRICK_BITS + 1));
    const brickY = i32(y >> (BRICK_BITS + 1));
    const brickZ = i32(z >> (BRICK_BITS + 1));
    if (changetype<usize>(brick) === 0 || ((brick.x ^ brickX) | (brick.y ^ brickY) | (brick.z ^ brickZ)) !== 0) {
      if (!isInBox(brickX, brickY, brickZ)) continue;
      brick = brickAt(brickX, brickY, brickZ);
      if (brick.bins === 0) brick.bins = takeZeroedScratch(BINS_IN_BRICK * 4);
    }
    markPoint(brick, i32(x), i32(y), i32(z));
  }
}

/** Of a layer of 8² bits: one for each square of 2² that has any. */
function inSquaresOfTwo(layer: u64): u64 {
  const pairs = layer | (layer >> 1);
  return (pairs | (pairs >> 8)) & 0x0055005500550055;
}

function inSquaresOfFour(squaresOfTwo: u64): u64 {
  const pairs = squaresOfTwo | (squaresOfTwo >> 2);
  return (pairs | (pairs >> 16)) & 0x0000001100000011;
}

function addCount(counts: usize, size: i32, bits: u64): void {
  setInt(counts, size, intAt(counts, size) + i32(popcnt(bits)));
}

/** Adds the occupied cells of three sizes in a cube of 8³ bits. */
function countCube(cube: usize, counts: usize): void {
  for (let half: usize = 0; half < BIN_BYTES; half += BIN_BYTES / 2) {
    let inHalf: u64 = 0;
    for (let pair = cube + half; pair < cube + half + BIN_BYTES / 2; pair += 16) {
      const cubesOfTwo = inSquaresOfTwo(load<u64>(pair) | load<u64>(pair, 8));
      addCount(counts, 0, load<u64>(pair));
      addCount(counts, 0, load<u64>(pair, 8));
      addCount(counts, 1, cubesOfTwo);
      inHalf |= cubesOfTwo;
    }
    addCount(counts, 2, inSquaresOfFour(inHalf));
  }
}

const occupiedBins = memory.data(<i32>BIN_BYTES, 16);

function countCells(brick: Brick, counts: usize): void {
  memory.fill(occupiedBins, 0, BIN_BYTES);
  for (let bin = 0; bin < BINS_IN_BRICK; bin++) {
    if (intAt(brick.bins, bin) === 0) continue;
    countCube(intAt(brick.bins, bin), counts);
    store<u8>(occupiedBins + (bin >> 3), load<u8>(occupiedBins + (bin >> 3)) | (u8(1) << u8(bin & 7)));
  }
  countCube(occupiedBins, counts + 3 * 4);
  setInt(counts, CENSUS_SIZES - 1, 1);
}

/** A row for each brick: its key, its points and its occupied cells. */
export function takeCensus(): usize {
  const rows = takeZeroedScratch(usize(brickCount * ROW_WORDS) * 4);
  for (let rank = 0; rank < brickCount; rank++) {
    const brick = brickInOrder(rank);
    setLanes(rows, rank * ROW_WORDS, i32x4(brick.x, brick.y, brick.z, brick.end));
    countCells(brick, rows + usize(rank * ROW_WORDS + 4) * 4);
  }
  return rows;
}
