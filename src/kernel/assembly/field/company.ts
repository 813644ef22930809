// Measures the company of four merged centres: the neighbours on their tier that face their way and lie in their planes.

import { STENCIL_SUPPORT } from '../../../core/kernel-constants';
import { Centre } from '../centres';
import { FOLIAGE } from '../gather';
import { supportOf } from '../pyramid';
import { normalX, normalY, normalZ, offsetX, offsetY, offsetZ } from '../queries';
import { selected, selectedCount, weights } from '../stencil';
import { add, addProduct, all, dot, larger, mul } from '../vectors';

/** A neighbour is company if the cosine to its normal is above this, and if it rises from the plane by less than that. */
const ALIKE: f32 = 0.5;
const STEEPEST: f32 = 0.5;
/** In cells: a rise that is only noise. */
const NOISE: f32 = 0.4;
/** A neighbour is on the same face if the cosine is above this, and on a distinct one if it is below that. */
const SAME_FACE: f32 = 0.985;
const OTHER_FACE: f32 = 0.9;
/** At a crease, this share of the neighbours is on other faces, and no more than that on neither. */
const LEAST_ACROSS: f32 = 0.1;
const MOST_BETWEEN: f32 = 0.2;

/** Sums of the neighbours' weights. */
@unmanaged
class Company {
  /** Of all of them, of those that are foliage, and of those that are company. */
  crowd: v128;
  foliage: v128;
  total: v128;
}

export const company = changetype<Company>(memory.data(offsetof<Company>(), 16));

/** The support, but no less than the usual one. Within less, a dense surface would seem sparse and have its holes spanned. */
export function companyRadius(tier: i32): f32 {
  return max(supportOf(tier), f32(STENCIL_SUPPORT) * f32(1 << tier));
}

/** After `weighByNearness`. */
export function weighCrowd(): void {
  let crowd = all(0);
  let foliage = crowd;
  for (let at = selected, end = at + 4 * selectedCount, weight = weights; at < end; at += 4, weight += 16) {
    crowd = add(crowd, v128.load(weight));
    foliage = add(foliage, v128.and(v128.load(weight), i32x4.splat(-i32(load<Centre>(at).kind === FOLIAGE))));
  }
  company.crowd = crowd;
  company.foliage = foliage;
}

/** A bit for each centre whose neighbours fall into distinct faces. It needs the weights of the whole crowd. */
export function mayBeAtCreases(): i32 {
  const nx = v128.load(normalX);
  const ny = v128.load(normalY);
  const nz = v128.load(normalZ);
  let across = all(0);
  let along = across;
  for (let at = selected, end = at + 4 * selectedCount, weight = weights; at < end; at += 4, weight += 16) {
    const other = load<Centre>(at);
    const cosine = f32x4.abs(dot(other.allNx, other.allNy, other.allNz, nx, ny, nz));
    across = add(across, v128.and(v128.load(weight), f32x4.lt(cosine, all(OTHER_FACE))));
    along = add(along, v128.and(v128.load(weight), f32x4.gt(cosine, all(SAME_FACE))));
  }
  const hasOther = f32x4.gt(across, mul(company.crowd, all(LEAST_ACROSS)));
  return i32x4.bitmask(v128.and(hasOther, f32x4.gt(add(along, across), mul(company.crowd, all(1 - MOST_BETWEEN)))));
}

/** Leaves weights only to the company. */
export function weighCompany(tier: i32): void {
  const noise2 = all(NOISE * NOISE * f32(1 << (2 * tier)));
  const nx = v128.load(normalX);
  const ny = v128.load(normalY);
  const nz = v128.load(normalZ);
  let total = all(0);
  for (let at = selected, end = at + 4 * selectedCount, weight = weights; at < end; at += 4, weight += 16) {
    const other = load<Centre>(at);
    const dx = offsetX(other);
    const dy = offsetY(other);
    const dz = offsetZ(other);
    const rise = dot(dx, dy, dz, nx, ny, nz);
    const isInPlane = f32x4.lt(
      mul(rise, rise),
      addProduct(noise2, dot(dx, dy, dz, dx, dy, dz), all(STEEPEST * STEEPEST)),
    );
    const isAlike = f32x4.gt(dot(other.allNx, other.allNy, other.allNz, nx, ny, nz), all(ALIKE));
    const w = v128.and(v128.load(weight), v128.and(isInPlane, isAlike));
    v128.store(weight, w);
    total = add(total, w);
  }
  company.total = larger(total, all(1e-6));
}

/** The part of the company that is in sparse cells. */
export function weighSparseCompany(): v128 {
  let total = all(0);
  for (let at = selected, end = at + 4 * selectedCount, weight = weights; at < end; at += 4, weight += 16)
    total = addProduct(total, v128.load(weight), load<Centre>(at).allWeight);
  return total;
}

/** How far the company is from lying on one smooth surface: the mean square slope to it, across the mean of two normals. */
export function measureMisfit(): v128 {
  let rises = all(0);
  let distances = all(1e-9);
  for (let at = selected, end = at + 4 * selectedCount, weight = weights; at < end; at += 4, weight += 16) {
    const other = load<Centre>(at);
    const dx = offsetX(other);
    const dy = offsetY(other);
    const dz = offsetZ(other);
    const nx = add(other.allNx, v128.load(normalX));
    const rise = dot(dx, dy, dz, nx, add(other.allNy, v128.load(normalY)), add(other.allNz, v128.load(normalZ)));
    rises = addProduct(rises, v128.load(weight), mul(rise, rise));
    distances = addProduct(distances, v128.load(weight), dot(dx, dy, dz, dx, dy, dz));
  }
  return f32x4.div(rises, mul(distances, all(4)));
}
