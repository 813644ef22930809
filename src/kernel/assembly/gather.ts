// Merges points, as they arrive, into integer sums: one for each voxel and facing.
// Integers add up alike in any order, and a tree of bricks, bins and cells then lists them in a fixed one.

import { BlockColumns } from '../records';
import { takeScratch, takeZeroedScratch } from './arena';
import { Brick, brickAt } from './bricks';
import { BRICK, BRICK_BITS, roundedDown, STEP_BITS, STEPS } from './lattice';
import { tile } from './tile';
import { all, facing, inner, intAt, lengthOf, mul } from './vectors';

/** A brick is 8³ bins, and a bin 4³ cells. */
export const BINS_IN_BRICK: i32 = 512;
export const NORMAL_STEPS: f32 = 16384;

// What a point's direction is. Each kind has its own six facings, so kinds never merge.
export const GIVEN: i32 = 0;
export const TO_SENSOR: i32 = 1;
const UNKNOWN: i32 = 2;
/** The normal of a point that hermesh made, to fill a gap. */
export const MADE_UP: i32 = 3;
/** That of a point in a rough volume, which faces away from its neighbours. */
export const FOLIAGE: i32 = 4;
/** Not gathered, but found later: the normal of a centre that may lie beside a crease. */
export const AT_CREASE: i32 = 5;
export const FACINGS: i32 = 6;

@unmanaged
export class Bin {
  /** One bit for each cell that has sums. */
  occupied: u64;

  firstSum(cell: i32): Sum {
    return load<Sum>(changetype<usize>(this) + ((<usize>cell) << 2), 8);
  }
}
const BIN_BYTES: usize = 8 + 64 * 4;

@unmanaged
export class ClassVotes {
  next: ClassVotes;
  label: i32;
  count: i64;
}

@unmanaged
export class Sum {
  /** The cell's next sum, by rising facing; 0 at the last. */
  next: usize;
  facing: u8;
  /** The class of its first point. */
  firstClass: u8;
  count: i64;
  /** Positions within the cell, in steps. */
  x: i64;
  y: i64;
  z: i64;
  nx: i64;
  ny: i64;
  nz: i64;
  /** Σ normal·position, which tells how the surface curves inside the cell. */
  moment: i64;
  /** The scanned points that it stands for. More than its count, if they were thinned. */
  points: i32;
  /** The other classes with their counts. The first has the rest. */
  otherClasses: ClassVotes;
  // Only there if the tile has colour.
  colorCount: i64;
  red: i64;
  green: i64;
  blue: i64;
}

export let sumCount: i32 = 0;

// The box to keep, in steps.
let lowX: f64 = 0;
let lowY: f64 = 0;
let lowZ: f64 = 0;
let highX: f64 = 0;
let highY: f64 = 0;
let highZ: f64 = 0;

function edgeInSteps(brick: i32, margin: i32): f64 {
  return (f64(brick) * BRICK + margin) * STEPS;
}

export function beginGathering(): void {
  const margin = tile.margin - tile.inset;
  const heightMargin = tile.heightMargin - tile.inset;
  // The margin holds a brick for the graph of normal groups, which needs that only at the upper sides.
  const spare = tile.propagates ? BRICK : 0;
  sumCount = 0;
  lastBrick = changetype<Brick>(0);
  lowX = edgeInSteps(tile.lowX, spare - margin);
  lowY = edgeInSteps(tile.lowY, spare - margin);
  lowZ = edgeInSteps(tile.lowZ, spare - heightMargin);
  highX = edgeInSteps(tile.highX, margin);
  highY = edgeInSteps(tile.highY, margin);
  highZ = edgeInSteps(tile.highZ, heightMargin);
}

/** Which of the six axis directions a normal is nearest. It keeps opposed normals apart. */
export function facingOf(nx: i32, ny: i32, nz: i32): i32 {
  const alongX = (abs(nx) << 3) | i32(nx < 0);
  const alongY = (abs(ny) << 3) | 2 | i32(ny < 0);
  const alongZ = (abs(nz) << 3) | 4 | i32(nz < 0);
  return max(alongX, max(alongY, alongZ)) & 7;
}

export function sumBytes(): usize {
  return tile.hasColor ? offsetof<Sum>() : offsetof<Sum>('colorCount');
}

export function binOf(x: i32, y: i32, z: i32): i32 {
  return (x >> 2) | ((y >> 2) << 3) | ((z >> 2) << 6);
}

export function cellInBin(x: i32, y: i32, z: i32): i32 {
  return (x & 3) | ((y & 3) << 2) | ((z & 3) << 4);
}

/** Finds the sum for a cell of the brick, adding it if it is new. */
export function sumAt(brick: Brick, x: i32, y: i32, z: i32, facing: i32): Sum {
  if (brick.bins === 0) brick.bins = takeZeroedScratch(BINS_IN_BRICK * 4);
  const binLink = brick.bins + ((<usize>binOf(x, y, z)) << 2);
  if (load<usize>(binLink) === 0) store<usize>(binLink, takeZeroedScratch(BIN_BYTES));
  const bin = load<Bin>(binLink);
  const cell = cellInBin(x, y, z);

  let link = changetype<usize>(bin) + 8 + ((<usize>cell) << 2);
  while (load<usize>(link) !== 0) {
    const found = load<Sum>(link);
    if (i32(found.facing) === facing) return found;
    if (i32(found.facing) > facing) break;
    link = changetype<usize>(found);
  }
  const bytes = sumBytes();
  const address = takeScratch(bytes);
  for (let at: usize = 0; at < bytes; at += 16) v128.store(address + at, i32x4.splat(0));
  const sum = changetype<Sum>(address);
  sum.next = load<usize>(link);
  sum.facing = u8(facing);
  store<usize>(link, address);
  bin.occupied |= u64(1) << u64(cell);
  sumCount++;
  return sum;
}

export function coordinateAt(positions: usize, index: i32, doubles: bool): f64 {
  return doubles ? load<f64>(positions + ((<usize>index) << 3)) : f64(load<f32>(positions + ((<usize>index) << 2)));
}

const columns = changetype<BlockColumns>(memory.data(offsetof<BlockColumns>(), 16));

export function blockColumns(): BlockColumns {
  return columns;
}

function towardsSensor(point: i32): v128 {
  const sensor = columns.sensors + <usize>point * columns.sensorStride;
  return f32x4(
    f32(load<f64>(sensor) - coordinateAt(columns.positions, 3 * point, columns.hasDoubles)),
    f32(load<f64>(sensor, 8) - coordinateAt(columns.positions, 3 * point + 1, columns.hasDoubles)),
    f32(load<f64>(sensor, 16) - coordinateAt(columns.positions, 3 * point + 2, columns.hasDoubles)),
    0,
  );
}

function isEcholess(point: i32, range: f32): bool {
  const sensor = columns.sensors + <usize>point * columns.sensorStride;
  return range > load<f64>(columns.echoless, 24) && memory.compare(sensor, columns.echoless, 24) === 0;
}

let lastBrick: Brick = changetype<Brick>(0);

/** Points that follow each other are mostly in one brick. */
function brickOfPoint(x: i32, y: i32, z: i32): Brick {
  if (changetype<usize>(lastBrick) === 0 || !lastBrick.hasKey(x, y, z)) lastBrick = brickAt(x, y, z);
  return lastBrick;
}

function addToSum(x: i64, y: i64, z: i64, direction: v128, kind: i32): Sum {
  const steps = i32x4.trunc_sat_f32x4_s(f32x4.nearest(mul(direction, all(NORMAL_STEPS))));
  const nx = i32x4.extract_lane(steps, 0);
  const ny = i32x4.extract_lane(steps, 1);
  const nz = i32x4.extract_lane(steps, 2);
  const toBrick = STEP_BITS + BRICK_BITS;
  const sum = sumAt(
    brickOfPoint(i32(x >> toBrick), i32(y >> toBrick), i32(z >> toBrick)),
    (i32(x) >> STEP_BITS) & (BRICK - 1),
    (i32(y) >> STEP_BITS) & (BRICK - 1),
    (i32(z) >> STEP_BITS) & (BRICK - 1),
    kind * FACINGS + facingOf(nx, ny, nz),
  );
  const withinCell = (1 << STEP_BITS) - 1;
  const dx = i32(x) & withinCell;
  const dy = i32(y) & withinCell;
  const dz = i32(z) & withinCell;
  sum.count++;
  sum.x += dx;
  sum.y += dy;
  sum.z += dz;
  sum.nx += nx;
  sum.ny += ny;
  sum.nz += nz;
  sum.moment += nx * dx + ny * dy + nz * dz;
  return sum;
}

/** After the point is in the sum. */
function voteForClass(sum: Sum, label: i32): void {
  if (sum.count === 1) sum.firstClass = u8(label);
  if (label === i32(sum.firstClass)) return;
  let votes = sum.otherClasses;
  while (changetype<usize>(votes) !== 0 && votes.label !== label) votes = votes.next;
  if (changetype<usize>(votes) === 0) {
    votes = changetype<ClassVotes>(takeZeroedScratch(offsetof<ClassVotes>()));
    votes.label = label;
    votes.next = sum.otherClasses;
    sum.otherClasses = votes;
  }
  votes.count++;
}

/** The class of most of its points, and of two with as many the lower. Points without a class have no vote. */
export function classOf(sum: Sum): u8 {
  let rest = sum.count;
  let best = 0;
  let most: i64 = 0;
  for (let votes = sum.otherClasses; changetype<usize>(votes) !== 0; votes = votes.next) {
    rest -= votes.count;
    if (votes.label === 0 || votes.count < most || (votes.count === most && votes.label > best)) continue;
    best = votes.label;
    most = votes.count;
  }
  const firstWins = sum.firstClass !== 0 && (rest > most || (rest === most && i32(sum.firstClass) < best));
  return u8(firstWins ? sum.firstClass : best);
}

function addPoint(point: i32, x: i64, y: i64, z: i64): void {
  let direction = columns.normals === 0 ? all(0) : v128.load(columns.normals + <usize>point * 12);
  let kind = (i32x4.bitmask(f32x4.ne(direction, all(0))) & 7) === 0 ? UNKNOWN : GIVEN;
  if (columns.madeUp !== 0 && load<bool>(columns.madeUp + point)) kind = MADE_UP;
  if (columns.foliage !== 0 && load<bool>(columns.foliage + point)) kind = FOLIAGE;
  if (columns.sensors !== 0 && (kind === UNKNOWN || tile.distrustsGiven)) {
    const beam = towardsSensor(point);
    const range = lengthOf(beam);
    if (columns.echoless !== 0 && isEcholess(point, range)) return;
    const way = mul(beam, all(1 / range));
    // NaN, for a point without a sensor or right at it, fails this.
    if (inner(way, way) > 0.5) {
      direction = kind === UNKNOWN ? way : facing(direction, way);
      kind = TO_SENSOR;
    }
  }
  const sum = addToSum(x, y, z, kind === UNKNOWN ? f32x4(0, 0, 1, 0) : direction, kind);
  sum.points += columns.masses === 0 ? 1 : load<u8>(columns.masses + point);
  if (tile.hasClasses) voteForClass(sum, columns.classes === 0 ? 0 : load<u8>(columns.classes + point));
  const color = columns.colors === 0 ? 0 : intAt(columns.colors, point);
  if (color >>> 24 === 0) return;
  sum.colorCount++;
  sum.red += color & 255;
  sum.green += (color >> 8) & 255;
  sum.blue += (color >> 16) & 255;
}

/** A coordinate of one of the block's points, in steps and not yet rounded down. */
export function stepsOf(point: i32, axis: i32): f64 {
  const coordinate = coordinateAt(columns.positions, 3 * point + axis, columns.hasDoubles);
  return coordinate * (f64(STEPS) / tile.voxel) + (tile.phase * STEPS + 0.5);
}

export function isGathered(x: f64, y: f64, z: f64): bool {
  return (i32(x >= lowX) & i32(x < highX) & i32(y >= lowY) & i32(y < highY) & i32(z >= lowZ) & i32(z < highZ)) !== 0;
}

/** Adds those of the block's points that lie in the tile or its margin. */
export function gatherPoints(): void {
  const count = columns.count;
  const positions = columns.positions;
  const doubles = columns.hasDoubles;
  const scale = f64(STEPS) / tile.voxel;
  const phase = tile.phase * STEPS + 0.5;
  for (let point = 0; point < count; point++) {
    const x = coordinateAt(positions, 3 * point, doubles) * scale + phase;
    const y = coordinateAt(positions, 3 * point + 1, doubles) * scale + phase;
    const z = coordinateAt(positions, 3 * point + 2, doubles) * scale + phase;
    if (!isGathered(x, y, z)) continue;
    if (columns.skips !== 0 && load<bool>(columns.skips + point)) continue;
    addPoint(point, roundedDown(x), roundedDown(y), roundedDown(z));
  }
}
