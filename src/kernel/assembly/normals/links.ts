// How strongly each centre of a brick and its neighbours say that their normals agree.
// One normal is mirrored across the plane between the two (Xie et al. 2003), so that the far side
// of a thin plate, and the other face of a crease, vote the right way.

import { outOfRoom, takeScratch } from '../arena';
import { Brick } from '../bricks';
import { Centre, centreAt } from '../centres';
import { BRICK } from '../lattice';
import { supportOf } from '../pyramid';
import {
  askFor,
  loadNormals,
  normalX,
  normalY,
  normalZ,
  offsetX,
  offsetY,
  offsetZ,
  ownerAt,
  serveQueries,
} from '../queries';
import { selectedAt, selectedCount } from '../stencil';
import { tile } from '../tile';
import {
  add,
  all,
  dot,
  floatAt,
  intAt,
  lanesAt,
  leastOf,
  mul,
  setFloat,
  setInt,
  setLanes,
  smaller,
  sub,
} from '../vectors';
import { fitAt } from './fit';

@unmanaged
export class Link {
  other: i32;
  /** From −1, surely opposed, to 1. */
  agreement: f32;
  /** From 0 at the link radius to 1. */
  nearness: f32;
}

/** The part of a centre's radius within which it has links. */
const LINK_SHARE: f32 = 0.8;
/** In square supports. Between centres that are closer than this, the direction is mostly noise. */
const BLUR: f32 = 0.04;
const MOST_LINKS: i32 = 24;

let capacity: i32 = 0;
let links: usize = 0;
let counts: usize = 0;
let first: i32 = 0;

/** Centres are weighed in batches, with a bit for each. */
const BATCH: i32 = 32;
const agreements = memory.data(BATCH * 16, 16);
const nearnesses = memory.data(BATCH * 16, 16);
/** For each of the four centres in hand, its links' nearnesses again, to be compared four at a time. */
const keptNearnesses = memory.data(4 * MOST_LINKS * 4, 16);
const radii = memory.data(16, 16);
const linked = memory.data(16, 16);

export function reserveLinks(mostCentres: i32): void {
  capacity = mostCentres;
  links = takeScratch(usize(capacity * MOST_LINKS) * offsetof<Link>());
  counts = takeScratch(<usize>capacity * 4);
}

export function linkCount(centre: i32): i32 {
  return intAt(counts, centre - first);
}

export function linkAt(centre: i32, rank: i32): Link {
  return changetype<Link>(links + usize((centre - first) * MOST_LINKS + rank) * offsetof<Link>());
}

/** The rank of the first of a full list's least near links. */
function farthestIn(list: usize): i32 {
  let least = lanesAt(list, 0);
  for (let rank = 4; rank < MOST_LINKS; rank += 4) least = smaller(least, lanesAt(list, rank));
  least = leastOf(least);
  let bits = 0;
  for (let rank = 0; rank < MOST_LINKS; rank += 4) bits |= i32x4.bitmask(f32x4.eq(lanesAt(list, rank), least)) << rank;
  return ctz(bits);
}

/** Links the centre in that lane to those of the batch that are within its radius. A full list keeps the nearest. */
function addLinks(centre: i32, lane: i32, start: i32): void {
  const list = keptNearnesses + 4 * MOST_LINKS * lane;
  let count = linkCount(centre);
  for (let bits = intAt(linked, lane); bits !== 0; bits &= bits - 1) {
    const other = selectedAt(start + ctz(bits)).index;
    const nearness = floatAt(nearnesses, 4 * ctz(bits) + lane);
    const rank = count < MOST_LINKS ? count : farthestIn(list);
    if (other === centre || (count === MOST_LINKS && floatAt(list, rank) >= nearness)) continue;
    count = min(count + 1, MOST_LINKS);
    setFloat(list, rank, nearness);
    const link = linkAt(centre, rank);
    link.other = other;
    link.agreement = floatAt(agreements, 4 * ctz(bits) + lane);
    link.nearness = nearness;
  }
  setInt(counts, centre - first, count);
}

/** Leaves in `linked`, for each of the four places, a bit for each centre of the batch that is within its radius. */
function weighBatch(start: i32, count: i32): void {
  const radius2 = mul(v128.load(radii), v128.load(radii));
  const blur2 = all(BLUR * tile.support * tile.support);
  let bits = i32x4.splat(0);
  for (let index = count - 1; index >= 0; index--) {
    const other = selectedAt(start + index);
    const dx = offsetX(other);
    const dy = offsetY(other);
    const dz = offsetZ(other);
    const distance2 = dot(dx, dy, dz, dx, dy, dz);
    bits = i32x4.sub(i32x4.add(bits, bits), f32x4.lt(distance2, radius2));
    const nx = v128.load(normalX);
    const ny = v128.load(normalY);
    const nz = v128.load(normalZ);
    const mirrored = mul(dot(nx, ny, nz, dx, dy, dz), dot(other.allNx, other.allNy, other.allNz, dx, dy, dz));
    const cosine = dot(nx, ny, nz, other.allNx, other.allNy, other.allNz);
    setLanes(agreements, 4 * index, sub(cosine, f32x4.div(add(mirrored, mirrored), add(distance2, blur2))));
    setLanes(nearnesses, 4 * index, sub(all(1), f32x4.div(distance2, radius2)));
  }
  v128.store(linked, bits);
}

function linkFour(lanes: i32, _tier: i32): void {
  loadNormals(offsetof<Centre>('nx'));
  for (let start = 0; start < selectedCount; start += BATCH) {
    weighBatch(start, min(BATCH, selectedCount - start));
    for (let lane = 0; lane < lanes; lane++) addLinks(ownerAt<Centre>(lane).index, lane, start);
  }
}

export function findLinks(brick: Brick): void {
  if (brick.end - brick.first > capacity) outOfRoom();
  first = brick.first;
  memory.fill(counts, 0, usize(brick.end - first) * 4);
  for (let tier = tile.finestTier; tier <= tile.topTier; tier++) {
    for (let index = first; index < brick.end; index++)
      if (centreAt(index).weight !== 0 && fitAt(index).radius === supportOf(tier)) askFor(centreAt(index));
    const radius = min(LINK_SHARE * supportOf(tier), f32(BRICK - 1));
    v128.store(radii, all(radius));
    serveQueries(brick, 0, radius, linkFour);
  }
}
