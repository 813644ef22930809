// The field's centres: the gathered sums as oriented points, brick by brick, and in Morton order within each.

import { GREY, SMOOTHING } from '../../core/kernel-constants';
import { releaseScratch, takeLasting } from './arena';
import { Brick, brickCount, brickInOrder, sortBricks } from './bricks';
import { BINS_IN_BRICK, Bin, binOf, cellInBin, classOf, FACINGS, GIVEN, NORMAL_STEPS, Sum, sumCount } from './gather';
import { STEPS } from './lattice';
import { tile } from './tile';
import { addProduct, all, floatAt, inner, intAt, larger, setFloat, setInt, smaller, unit } from './vectors';

@unmanaged
export class Centre {
  x: f32;
  y: f32;
  z: f32;
  /** Its say in the field. 0 for none. */
  weight: f32;
  nx: f32;
  ny: f32;
  nz: f32;
  /** How much it counts among its neighbours: 1, or more for one that merges others. */
  bulk: f32;
  red: u8;
  green: u8;
  blue: u8;
  /** What its normal is: one of the kinds of gather.ts. */
  kind: u8;
  /** Its place among the centres of tier 0, or that of the first one that it merges. */
  index: i32;
  /** The centre of the next tier that it is merged into. */
  parent: Centre;
  /** Its share in the backing of the surface around it. */
  backing: f32;

  // A field in all four lanes. V8 takes one instruction for these, and two for `all(centre.x)`.
  get allX(): v128 {
    return v128.load32_splat(changetype<usize>(this), offsetof<Centre>('x'));
  }

  get allY(): v128 {
    return v128.load32_splat(changetype<usize>(this), offsetof<Centre>('y'));
  }

  get allZ(): v128 {
    return v128.load32_splat(changetype<usize>(this), offsetof<Centre>('z'));
  }

  get allNx(): v128 {
    return v128.load32_splat(changetype<usize>(this), offsetof<Centre>('nx'));
  }

  get allNy(): v128 {
    return v128.load32_splat(changetype<usize>(this), offsetof<Centre>('ny'));
  }

  get allNz(): v128 {
    return v128.load32_splat(changetype<usize>(this), offsetof<Centre>('nz'));
  }

  get allWeight(): v128 {
    return v128.load32_splat(changetype<usize>(this), offsetof<Centre>('weight'));
  }

  get allBulk(): v128 {
    return v128.load32_splat(changetype<usize>(this), offsetof<Centre>('bulk'));
  }

  color(): i32 {
    return load<i32>(changetype<usize>(this), offsetof<Centre>('red'));
  }

  /** Takes it out of the field. */
  drop(): void {
    this.weight = 0;
  }

  place(): v128 {
    return f32x4(this.x, this.y, this.z, 0);
  }

  normal(): v128 {
    return f32x4(this.nx, this.ny, this.nz, 0);
  }

  setNormal(direction: v128): void {
    const normal = unit(direction);
    this.nx = f32x4.extract_lane(normal, 0);
    this.ny = f32x4.extract_lane(normal, 1);
    this.nz = f32x4.extract_lane(normal, 2);
  }

  flip(): void {
    this.nx = -this.nx;
    this.ny = -this.ny;
    this.nz = -this.nz;
  }
}
export const CENTRE_BYTES: usize = 48;

/** The weight of a centre that a stage has yet to look at. */
export const UNSETTLED: f32 = -1;

/** Where each tier's table begins in a brick's `bins`. Bins are 4³ of the tier's cells, or the whole brick. */
const TABLE_STARTS = memory.data<i32>([0, 513, 578, 587, 589, 591]);
const ALL_BIN_STARTS: i32 = 593;

export function binsIn(tier: i32): i32 {
  return max(1, BINS_IN_BRICK >> (3 * min(tier, 3)));
}

/** The address of each bin's first centre on that tier, in Morton order, and last where they end. */
export function binStarts(brick: Brick, tier: i32): usize {
  return brick.bins + 4 * intAt(TABLE_STARTS, tier);
}

export function tierStart(brick: Brick, tier: i32): usize {
  return intAt(binStarts(brick, tier), 0);
}

export function tierEnd(brick: Brick, tier: i32): usize {
  return intAt(binStarts(brick, tier), binsIn(tier));
}

let centres: usize = 0;
let masses: usize = 0;
let classes: usize = 0;
export let centreCount: i32 = 0;

export function centreAt(index: i32): Centre {
  return changetype<Centre>(centres + <usize>index * CENTRE_BYTES);
}

/** How many scanned points it stands for. */
export function massOf(centre: Centre): f32 {
  return floatAt(masses, centre.index);
}

/** Red, green and blue, a lane each. */
export function channelsOf(centre: Centre): v128 {
  const bytes = v128.load32_zero(changetype<usize>(centre), offsetof<Centre>('red'));
  return f32x4.convert_i32x4_s(i32x4.extend_low_i16x8_u(i16x8.extend_low_i8x16_u(bytes)));
}

// Classes, as LAS numbers them.
export const GROUND: u8 = 2;
export const HIGH_VEGETATION: u8 = 5;

export function classAt(centre: Centre): u8 {
  return load<u8>(classes + centre.index);
}

function paint(centre: Centre, sum: Sum): void {
  const count = sum.colorCount;
  centre.red = count > 0 ? u8((2 * sum.red + count) / (2 * count)) : u8(GREY);
  centre.green = count > 0 ? u8((2 * sum.green + count) / (2 * count)) : u8(GREY);
  centre.blue = count > 0 ? u8((2 * sum.blue + count) / (2 * count)) : u8(GREY);
}

/** The centre holds its cell so far. */
function averageSum(centre: Centre, sum: Sum, isNoisy: bool): void {
  const share = 1 / f64(sum.count);
  const place = f32x4(f32(f64(sum.x) * share), f32(f64(sum.y) * share), f32(f64(sum.z) * share), 0);
  const mean = f32x4(f32(f64(sum.nx) * share), f32(f64(sum.ny) * share), f32(f64(sum.nz) * share), 0);
  const normal = unit(mean);
  const kind = i32(sum.facing) / FACINGS;
  // The mean of a curved patch lies under it, by half the covariance of normal and position.
  const isLifted = kind === GIVEN && !isNoisy;
  const lift: f32 = isLifted ? (f32(f64(sum.moment) * share) - inner(mean, place)) * (0.5 / NORMAL_STEPS) : 0;
  // Margins are counted in cells, so a centre must not leave its own.
  const steps = smaller(larger(f32x4.nearest(addProduct(place, normal, all(lift))), all(0)), all(STEPS - 1));

  centre.kind = u8(kind);
  setFloat(masses, centre.index, f32(sum.points));
  if (tile.hasClasses) store<u8>(classes + centre.index, classOf(sum));
  if (tile.hasColor) paint(centre, sum);
  v128.store(changetype<usize>(centre), addProduct(v128.load(changetype<usize>(centre)), steps, all(1 / STEPS)));
  v128.store(changetype<usize>(centre), normal, offsetof<Centre>('nx'));
  centre.bulk = 1;
  centre.weight = 1;
}

/** The sum waits where the centre's normal will be. */
function appendCentre(sum: Sum, cell: v128): void {
  const centre = centreAt(centreCount);
  centre.index = centreCount++;
  v128.store(changetype<usize>(centre), cell);
  store<Sum>(changetype<usize>(centre), sum, offsetof<Centre>('nx'));
}

/** Swaps the bits that the mask has with those so far above them. */
function swapped(bits: u64, mask: u64, distance: u64): u64 {
  const differing = ((bits >> distance) ^ bits) & mask;
  return bits ^ differing ^ (differing << distance);
}

/** A bin's cells count along x, y and z in turn, two bits each. In Morton order the three low bits come first. */
function inMortonOrder(cells: u64): u64 {
  return swapped(swapped(swapped(cells, 0x0c0c0c0c0c0c0c0c, 2), 0x0000f0f00000f0f0, 12), 0x0000ff000000ff00, 8);
}

function appendBin(bin: Bin, corner: v128): void {
  for (let cells = inMortonOrder(bin.occupied); cells !== 0; cells &= cells - 1) {
    const order = i32(ctz(cells));
    const x = (order & 1) | ((order >> 2) & 2);
    const y = ((order >> 1) & 1) | ((order >> 3) & 2);
    const z = ((order >> 2) & 1) | ((order >> 4) & 2);
    const place = f32x4.convert_i32x4_s(i32x4.add(corner, i32x4(x, y, z, 0)));
    for (let sum = bin.firstSum(cellInBin(x, y, z)); changetype<usize>(sum) !== 0; sum = changetype<Sum>(sum.next))
      appendCentre(sum, place);
  }
}

/** From a bin's place in Morton order, shifted so that the axis has the lowest bit: its first cell along that axis. */
function cornerAlong(order: i32): i32 {
  return ((order & 1) << 2) | (order & 8) | ((order & 64) >> 2);
}

const binsInOrder = memory.data(BINS_IN_BRICK * 2);
for (let order = 0; order < BINS_IN_BRICK; order++)
  store<u16>(binsInOrder + 2 * order, binOf(cornerAlong(order), cornerAlong(order >> 1), cornerAlong(order >> 2)));

/** In two passes. The first does so little that the processor fetches many of the scattered sums at once. */
function appendBrick(brick: Brick): void {
  const starts = takeLasting(ALL_BIN_STARTS * 4);
  brick.first = centreCount;
  for (let order = 0; order < BINS_IN_BRICK; order++) {
    setInt(starts, order, changetype<i32>(centreAt(centreCount)));
    const index: i32 = load<u16>(binsInOrder + 2 * order);
    const bin = intAt(brick.bins, index);
    if (bin !== 0) appendBin(changetype<Bin>(bin), i32x4.shl(i32x4(index & 7, (index >> 3) & 7, index >> 6, 0), 2));
  }
  for (let index = brick.first; index < centreCount; index++)
    averageSum(
      centreAt(index),
      load<Sum>(changetype<usize>(centreAt(index)), offsetof<Centre>('nx')),
      brick.has(SMOOTHING),
    );
  setInt(starts, BINS_IN_BRICK, changetype<i32>(centreAt(centreCount)));
  brick.bins = starts;
  brick.end = centreCount;
}

/** Ends the gathering, and frees its memory. */
export function makeCentres(): void {
  centres = takeLasting(<usize>sumCount * CENTRE_BYTES);
  masses = takeLasting(<usize>sumCount * 4);
  classes = takeLasting(sumCount);
  centreCount = 0;
  sortBricks();
  for (let rank = 0; rank < brickCount; rank++) appendBrick(brickInOrder(rank));
  releaseScratch();
}
