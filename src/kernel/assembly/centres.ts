// The field's centres: the gathered sums as oriented points, brick by brick in the fixed order.

import { GREY as GREY_LEVEL } from '../../core/kernel-constants';
import { releaseScratch, takeLasting } from './arena';
import { Brick, brickCount, brickInOrder, sortBricks } from './bricks';
import { BINS_IN_BRICK, Bin, classOf, FACINGS, GIVEN, NORMAL_STEPS, Sum, sumCount } from './gather';
import { STEPS } from './lattice';
import { tile } from './tile';
import { addProduct, all, floatAt, inner, intAt, larger, setFloat, setInt, smaller, unit } from './vectors';

/** In voxels: too small to reach anything, yet safe to divide by. */
const NO_SUPPORT: f32 = 1e-3;

@unmanaged
export class Centre {
  x: f32;
  y: f32;
  z: f32;
  support: f32;
  nx: f32;
  ny: f32;
  nz: f32;
  weight: f32;
  /** How much faster its weight falls along its normal than across it: (support / thickness)² − 1. */
  flattening: f32;
  /** 1 / support². */
  falloff: f32;
  red: u8;
  green: u8;
  blue: u8;
  /** What its normal is: GIVEN, TO_SENSOR or UNKNOWN. */
  kind: u8;
  index: i32;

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

  get allSupport(): v128 {
    return v128.load32_splat(changetype<usize>(this), offsetof<Centre>('support'));
  }

  get allWeight(): v128 {
    return v128.load32_splat(changetype<usize>(this), offsetof<Centre>('weight'));
  }

  get allFalloff(): v128 {
    return v128.load32_splat(changetype<usize>(this), offsetof<Centre>('falloff'));
  }

  color(): i32 {
    return load<i32>(changetype<usize>(this), offsetof<Centre>('red'));
  }

  /** Takes it out of the field. */
  drop(): void {
    this.setSupport(NO_SUPPORT);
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

  setSupport(support: f32): void {
    this.support = support;
    this.falloff = 1 / (support * support);
    this.flattening = 0;
  }
}
export const CENTRE_BYTES: usize = 48;

/** The weight of a centre that a stage has yet to look at. */
export const UNSETTLED: f32 = -1;
export const GREY: u8 = u8(GREY_LEVEL);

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

export function classAt(centre: Centre): u8 {
  return load<u8>(classes + centre.index);
}

function paint(centre: Centre, sum: Sum): void {
  const count = sum.colorCount;
  centre.red = count > 0 ? u8((2 * sum.red + count) / (2 * count)) : GREY;
  centre.green = count > 0 ? u8((2 * sum.green + count) / (2 * count)) : GREY;
  centre.blue = count > 0 ? u8((2 * sum.blue + count) / (2 * count)) : GREY;
}

/** The centre holds its cell so far. */
function averageSum(centre: Centre, sum: Sum): void {
  const share = 1 / f64(sum.count);
  const place = f32x4(f32(f64(sum.x) * share), f32(f64(sum.y) * share), f32(f64(sum.z) * share), 0);
  const mean = f32x4(f32(f64(sum.nx) * share), f32(f64(sum.ny) * share), f32(f64(sum.nz) * share), 0);
  const normal = unit(mean);
  const kind = i32(sum.facing) / FACINGS;
  // The mean of a curved patch lies under it, by half the covariance of normal and position.
  const isLifted = kind === GIVEN && !tile.isNoisy;
  const lift: f32 = isLifted ? (f32(f64(sum.moment) * share) - inner(mean, place)) * (0.5 / NORMAL_STEPS) : 0;
  // Margins are counted in cells, so a centre must not leave its own.
  const steps = smaller(larger(f32x4.nearest(addProduct(place, normal, all(lift))), all(0)), all(STEPS - 1));

  centre.kind = u8(kind);
  if (tile.hasClasses) store<u8>(classes + centre.index, classOf(sum));
  if (tile.hasColor) paint(centre, sum);
  v128.store(changetype<usize>(centre), addProduct(v128.load(changetype<usize>(centre)), steps, all(1 / STEPS)));
  v128.store(changetype<usize>(centre), normal, offsetof<Centre>('nx'));
  centre.setSupport(tile.support);
  centre.weight = 1;
}

/** The sum waits where the centre's normal will be. */
function appendCentre(sum: Sum, cell: v128): void {
  const centre = centreAt(centreCount);
  centre.index = centreCount++;
  setFloat(masses, centre.index, f32(sum.points));
  v128.store(changetype<usize>(centre), cell);
  store<Sum>(changetype<usize>(centre), sum, offsetof<Centre>('nx'));
}

/** In two passes. The first does so little that the processor fetches many of the scattered sums at once. */
function appendBrick(brick: Brick): void {
  const starts = takeLasting((BINS_IN_BRICK + 1) * 4);
  brick.first = centreCount;
  for (let index = 0; index < BINS_IN_BRICK; index++) {
    setInt(starts, index, centreCount);
    if (intAt(brick.bins, index) === 0) continue;
    const bin = changetype<Bin>(intAt(brick.bins, index));
    for (let cells = bin.occupied; cells !== 0; cells &= cells - 1) {
      const cell = i32(ctz(cells));
      const x = ((index & 7) << 2) | (cell & 3);
      const y = (((index >> 3) & 7) << 2) | ((cell >> 2) & 3);
      const z = ((index >> 6) << 2) | (cell >> 4);
      for (let sum = bin.firstSum(cell); changetype<usize>(sum) !== 0; sum = changetype<Sum>(sum.next)) {
        appendCentre(sum, f32x4.convert_i32x4_s(i32x4(x, y, z, 0)));
      }
    }
  }
  for (let index = brick.first; index < centreCount; index++)
    averageSum(centreAt(index), load<Sum>(changetype<usize>(centreAt(index)), offsetof<Centre>('nx')));
  setInt(starts, BINS_IN_BRICK, centreCount);
  brick.bins = starts;
  brick.end = centreCount;
  brick.widest = tile.support;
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
