// Counts each brick's points, and the cells of each size that hold any. How those counts fall with the size tells the level.

import { CENSUS_SIZES, RELIEF_STEPS } from '../../core/kernel-constants';
import { takeZeroedScratch } from './arena';
import { Brick, brickAt, brickCount, brickInOrder } from './bricks';
import { BINS_IN_BRICK, blockColumns, coordinateAt } from './gather';
import { BRICK_BITS, roundedDown, STEP_BITS, STEPS } from './lattice';
import { isInBox, tile } from './tile';
import { intAt, setInt, setLanes } from './vectors';

/** A bin has a bit for each of its 8³ half voxels, a layer in each word. */
const BIN_BYTES: usize = 64;
const ROW_WORDS: i32 = 5 + CENSUS_SIZES;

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
    const x = roundedDown(coordinateAt(positions, at, doubles) * scale + phase) >> (STEP_BITS - 1);
    const y = roundedDown(coordinateAt(positions, at + 1, doubles) * scale + phase) >> (STEP_BITS - 1);
    const z = roundedDown(coordinateAt(positions, at + 2, doubles) * scale + phase) >> (STEP_BITS - 1);
    const brickX = i32(x >> (BRICK_BITS + 1));
    const brickY = i32(y >> (BRICK_BITS + 1));
    const brickZ = i32(z >> (BRICK_BITS + 1));
    if (changetype<usize>(brick) === 0 || !brick.hasKey(brickX, brickY, brickZ)) {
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

/** The variance of the occupied half voxels across the plane that fits them best, in RELIEF_STEPS to a square voxel. */
function reliefOf(brick: Brick): i32 {
  // Of 1 and the place, of its squares, and of its products. They stay below 2³¹.
  let sums = i32x4.splat(0);
  let squares = sums;
  let products = sums;
  for (let bin = 0; bin < BINS_IN_BRICK; bin++) {
    for (let z = 0; z < 8 && intAt(brick.bins, bin) !== 0; z++) {
      for (let cells = load<u64>(intAt(brick.bins, bin) + 8 * z); cells !== 0; cells &= cells - 1) {
        const cell = i32(ctz(cells));
        const place = i32x4(8 * (bin & 7) + (cell & 7), (bin & 56) + (cell >> 3), 8 * (bin >> 6) + z, 1);
        sums = i32x4.add(sums, place);
        squares = i32x4.add(squares, i32x4.mul(place, place));
        products = i32x4.add(products, i32x4.mul(place, i32x4.shuffle(place, place, 1, 2, 0, 3)));
      }
    }
  }
  const count = f64(i32x4.extract_lane(sums, 3));
  const x = i32x4.extract_lane(sums, 0) / count;
  const y = i32x4.extract_lane(sums, 1) / count;
  const z = i32x4.extract_lane(sums, 2) / count;
  const xx = i32x4.extract_lane(squares, 0) / count - x * x;
  const yy = i32x4.extract_lane(squares, 1) / count - y * y;
  const zz = i32x4.extract_lane(squares, 2) / count - z * z;
  const xy = i32x4.extract_lane(products, 0) / count - x * y;
  const yz = i32x4.extract_lane(products, 1) / count - y * z;
  const zx = i32x4.extract_lane(products, 2) / count - z * x;
  // Where the least eigenvalue is small, it is about the determinant over the sum of the minors.
  const determinant = xx * (yy * zz - yz * yz) - xy * (xy * zz - yz * zx) + zx * (xy * yz - yy * zx);
  const minors = xx * yy - xy * xy + (yy * zz - yz * yz) + (zz * xx - zx * zx);
  return i32((max(determinant, 0) / max(minors, 1e-6)) * (RELIEF_STEPS / 4));
}

/** A row for each brick: its key, its points, its occupied cells and its relief. */
export function takeCensus(): usize {
  const rows = takeZeroedScratch(usize(brickCount * ROW_WORDS) * 4);
  for (let rank = 0; rank < brickCount; rank++) {
    const brick = brickInOrder(rank);
    setLanes(rows, rank * ROW_WORDS, i32x4(brick.x, brick.y, brick.z, brick.end));
    countCells(brick, rows + usize(rank * ROW_WORDS + 4) * 4);
    setInt(rows, rank * ROW_WORDS + 4 + CENSUS_SIZES, reliefOf(brick));
  }
  return rows;
}
