// Sorts the centres round a place into flat, distinct faces, if that is what they are.

import { Centre } from '../centres';
import { narrowSelection, selectedAt, selectedCount } from '../stencil';
import { tile } from '../tile';
import { addProduct, all, inner, lanesAt, lengthOf, mul, setLanes, sub, unit } from '../vectors';

/** More than a corner has. The spare ones take up strays. */
const MOST_BUNDLES: i32 = 6;
/** Normals within 25° of a bundle's first belong to it, and two faces are at least that far apart. */
const SAME_FACE: f32 = 0.9;
/** Faces that are nearer to opposite than this are the sides of a thin plate, and do not meet. */
const OTHER_SIDE: f32 = -0.8;
/** The least agreement of a face's normals, and in voxels, the most that their planes scatter at the place in question. */
const FLAT: f32 = 0.985;
const CLEAN: f32 = 0.15;
/** Fewer would be flat by chance. They are strays, which may have that share of the weight. */
const LEAST_CENTRES: i32 = 2;
const MOST_STRAY: f32 = 0.2;
/** In voxels: farther than this, a centre is off the crease's surface. Only that share of the weight may be. */
const OFF_SURFACE: f32 = 0.5;
const MOST_OFF: f32 = 0.03;
/** In supports: how far off a face is looked for. */
const FACE_REACH: f32 = 1.8;

/** Sums over centres, whose places are counted from the place in question. */
@unmanaged
class Bundle {
  first: v128;
  normal: v128;
  place: v128;
  /** Of the place's depth under their planes, and of its square. */
  depth: f32;
  squares: f32;
  weight: f32;
  centres: i32;
}

/** Two or three planes that meet. */
@unmanaged
export class Crease {
  count: i32;
  /** Bit i + j − 1 is set if faces i and j make a convex edge. */
  convex: i32;
  /** In voxels: that of the roughest face. */
  scatter: f32;

  /** A normal, and in the fourth lane the origin's depth under the plane. */
  plane(face: i32): v128 {
    return v128.load(changetype<usize>(this) + 16 * face, 16);
  }

  heightOver(face: i32, place: v128): f32 {
    return inner(this.plane(face), place) - f32x4.extract_lane(this.plane(face), 3);
  }

  /** How far the place lies on the first face's side of the plane that halves the angle between the two. */
  leadOf(own: i32, other: i32, place: v128): f32 {
    const lead = this.heightOver(own, place) - this.heightOver(other, place);
    return (this.convex >> (own + other - 1)) & 1 ? lead : -lead;
  }

  /** The face whose plane is the surface there. */
  faceAt(place: v128): i32 {
    const first = i32(this.leadOf(0, 1, place) < 0);
    if (this.count === 2) return first;
    // Where convex and concave edges meet, the two faces with the odd edge between them must be compared first.
    const last = this.convex === 2 || this.convex === 5 ? 1 : this.convex === 4 || this.convex === 3 ? 0 : 2;
    const a = (last + 1) % 3;
    const b = (last + 2) % 3;
    const winner = this.leadOf(a, b, place) < 0 ? b : a;
    return this.leadOf(winner, last, place) < 0 ? last : winner;
  }
}

export const CREASE_BYTES: usize = 64;
const bundles = memory.data(MOST_BUNDLES * offsetof<Bundle>(), 16);
const middles = memory.data(3 * 16, 16);

function bundleAt(index: i32): Bundle {
  return changetype<Bundle>(bundles + <usize>index * offsetof<Bundle>());
}

function weightAt(centre: Centre, offset: v128): f32 {
  const fade: f32 = 1.0 - inner(offset, offset) / (FACE_REACH * FACE_REACH * tile.support * tile.support);
  return centre.weight === 0 ? 0 : fade * fade * fade * fade * centre.bulk;
}

/** Returns how many there are, or 0 if they are too many. */
function findBundles(place: v128): i32 {
  narrowSelection(
    i32x4.shuffle(place, place, 0, 0, 0, 0),
    i32x4.shuffle(place, place, 1, 1, 1, 1),
    i32x4.shuffle(place, place, 2, 2, 2, 2),
    FACE_REACH * tile.support,
  );
  let count = 0;
  for (let index = 0; index < selectedCount; index++) {
    const centre = selectedAt(index);
    const offset = sub(v128.load(changetype<usize>(centre)), place);
    const w = weightAt(centre, offset);
    if (w === 0) continue;
    const normal = v128.load(changetype<usize>(centre), offsetof<Centre>('nx'));
    // It merges centres of two faces.
    if (inner(normal, normal) < FLAT * FLAT) continue;
    let at = 0;
    while (at < count && inner(bundleAt(at).first, normal) < SAME_FACE) at++;
    if (at === MOST_BUNDLES) return 0;
    const bundle = bundleAt(at);
    if (at === count) {
      for (let word = 1; word < 4; word++) setLanes(changetype<usize>(bundle), 4 * word, all(0));
      bundle.first = normal;
      count++;
    }
    const depth = inner(normal, offset);
    bundle.normal = addProduct(bundle.normal, normal, all(w));
    bundle.place = addProduct(bundle.place, offset, all(w));
    bundle.depth += w * depth;
    bundle.squares += w * depth * depth;
    bundle.weight += w;
    bundle.centres++;
  }
  return count;
}

/** False if the bundle is no clean face, or no distinct one. */
function addFace(crease: Crease, bundle: Bundle): bool {
  const own = crease.count++;
  const depth = bundle.depth / bundle.weight;
  crease.scatter = max(crease.scatter, sqrt(max<f32>(bundle.squares / bundle.weight - depth * depth, 0)));
  if (own === 3 || crease.scatter > CLEAN || lengthOf(bundle.normal) < FLAT * bundle.weight) return false;
  const normal = unit(bundle.normal);
  const middle = mul(bundle.place, all(1 / bundle.weight));
  // Half way between the mean of the planes and the plane through the mean, which err to opposite sides of a curved face.
  v128.store(
    changetype<usize>(crease) + 16 * own,
    f32x4.replace_lane(normal, 3, (depth + inner(normal, middle)) / 2),
    16,
  );
  setLanes(middles, 4 * own, middle);
  for (let other = 0; other < own; other++) {
    const cosine = inner(normal, crease.plane(other));
    if (cosine > SAME_FACE || cosine < OTHER_SIDE) return false;
    // At a convex edge, each face's points lie behind the other's plane.
    const isConvex = inner(sub(middle, lanesAt(middles, 4 * other)), sub(normal, crease.plane(other))) > 0;
    crease.convex |= i32(isConvex) << (own + other - 1);
  }
  return true;
}

/** The weight of the centres that the crease leaves off its surface. A table's top runs on over the rail beneath it, say. */
function weighUnexplained(place: v128, crease: Crease): f32 {
  let weight: f32 = 0;
  for (let index = 0; index < selectedCount; index++) {
    const offset = sub(v128.load(changetype<usize>(selectedAt(index))), place);
    if (abs(crease.heightOver(crease.faceAt(offset), offset)) > OFF_SURFACE)
      weight += weightAt(selectedAt(index), offset);
  }
  return weight;
}

/** Of the selected centres. The planes' origin is the place. Returns false if there is no clean crease. */
export function findCrease(place: v128, crease: Crease): bool {
  let total: f32 = 0;
  let stray: f32 = 0;
  crease.count = crease.convex = 0;
  crease.scatter = 0;
  for (let at = findBundles(place) - 1; at >= 0; at--) {
    const bundle = bundleAt(at);
    total += bundle.weight;
    if (bundle.centres < LEAST_CENTRES) stray += bundle.weight;
    else if (!addFace(crease, bundle)) return false;
  }
  return crease.count >= 2 && stray < MOST_STRAY * total && weighUnexplained(place, crease) < MOST_OFF * total;
}
