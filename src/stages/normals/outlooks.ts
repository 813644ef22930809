// What can be seen from the two sides of a component, and what that says about the side that it was scanned from.
// Every vote is positive if the component's normals are right as they are.

import type { Vector } from '../../core/bounds.js';
import { meanOf, quantile } from '../../math/statistics.js';
import { cross, dot, moved, scaled, unit, vectorAt } from '../../math/vectors.js';
import type { Hit, Scene } from './scene.js';
import { openViewVote, sizeOf } from './viewpoints.js';

/** The cosines to the vertical of surface that is a floor, that looks at the sky, and that is a wall. */
const FLAT = 0.96;
const LEVEL = 0.7;
const STEEP = 0.4;
/** A floor has nothing below it. It lies under its own component, or in this lowest share of its height, and is at least that share of its area. */
const LOW = 0.25;
const LEAST_FLOOR = 0.12;
/** In metres or feet: the heights of places that a person can stand in. Only the lower ones are told by their furniture. */
const HEADROOM = { least: 1.8, furnished: 20, most: 60 };
/** The ratio of the densest tenth of the surface to the sparsest that shows a scanner. An even sample has up to 1.6, by its slant to the lattice. */
const [EVEN, UNEVEN] = [1.6, 2];
/** Without a floor or headroom it takes both, and this is the least of their product. */
const SOME_OF_BOTH = 0.7;
/** A side with this many times the room of the other is the outside of something thin. */
const ROOMIER = 2.5;
/** A shape with a floor was scanned from within if this share of its area is thin things, open sky or a passage's walls. */
const LEAST_FURNITURE = 0.03;
const LEAST_SKY = 0.08;
const LEAST_PASSAGE = 0.08;

/** From inside, a shape that encloses more than this is seen whole, whichever side is its front. */
const MOST_ENCLOSING = 0.2;

/** How many times more surface must be level with y up. A street's facades can outweigh its ground by less. */
const CLEARLY_MORE = 3;

/** In a component's sizes: within this distance, the origin may be where the scanner began. */
const NEAR_ORIGIN = 4;

/** In voxels. Discs reach past their points, so the ground this near under a roof may only lie beside it. */
const OVERHANG = 24;

/** What each kind of evidence weighs, for all of a component's area. */
const WEIGHTS = { floor: 4, sky: 1, origin: 2, view: 5, neighbours: 1.5, thin: 0.5, outside: 0.3, inside: 1 };

export interface Judging {
  scene: Scene;
  voxel: number;
  up: Vector;
  /** For each component that has been judged: 1 if it is right, and −1 if it is to be turned round. */
  sides: Map<number, number>;
  /** Whether the user says that the scan is of an interior. */
  isInward: boolean;
}

interface Outlook {
  place: Vector;
  normal: Vector;
  /** The normal's part that is upward. */
  rise: number;
  share: number;
  /** What lies along the normal, and against it. */
  ahead?: Hit;
  behind?: Hit;
}

/** Space that a scanner looked through has the fronts of surfaces all round it. A wall also looks down, at the ground. */
function neighboursVote({ scene, up, sides }: Judging, { place, normal, rise, ahead, behind }: Outlook): number {
  const frontSeen = (hit?: Hit): number =>
    hit ? (sides.get(scene.components[hit.disc]) ?? 0) * (hit.isFront ? 1 : -1) : 0;
  const lookDown = (side: number): Hit | undefined => scene.cast(place, unit(moved(scaled(normal, side), up, -1.5)));
  const straight = frontSeen(ahead) - frontSeen(behind);
  if (sides.size === 0 || Math.abs(rise) > LEVEL) return straight;
  return straight / 2 + frontSeen(lookDown(1)) - frontSeen(lookDown(-1));
}

/** No scanner stood inside a pillar or a table. */
function thinVote({ ahead, behind }: Outlook): number {
  if (!ahead || !behind || ahead.isFront === behind.isFront) return 0;
  return Number(ahead.distance > ROOMIER * behind.distance) - Number(behind.distance > ROOMIER * ahead.distance);
}

/** Whether a wall faces another across a space that is open at both ends. */
function isInPassage({ scene, up }: Judging, { place, normal, rise, ahead, behind }: Outlook): boolean {
  const hit = ahead ?? behind;
  if (!hit || (ahead && behind) || Math.abs(rise) > LEVEL) return false;
  const middle = moved(place, normal, (ahead ? 0.5 : -0.5) * hit.distance);
  const along = unit(cross(normal, up));
  return Boolean(scene.cast(middle, up)) && [1, -1].every((way) => !scene.cast(middle, scaled(along, way)));
}

/** Whether the origin is no farther off than a few times the component's size. */
function isNearOrigin(scene: Scene, discs: number[]): boolean {
  return Math.hypot(...vectorAt(scene.places, discs[discs.length >> 1])) < NEAR_ORIGIN * sizeOf(scene, discs);
}

/** The heights of some discs, without the strays. */
function heightsOf({ places }: Scene, discs: number[], up: Vector): [low: number, high: number] {
  const heights = discs.map((disc) => dot(vectorAt(places, disc), up));
  return [quantile(heights, 0.01), quantile(heights, 0.99)];
}

/** Z, unless hardly any of the scan is level that way and much is with y up, as in a phone's or a game's frame. */
export function likelyUp({ normals }: Scene, discs: number[]): Vector {
  const [acrossY, acrossZ] = [1, 2].map(
    (axis) => discs.filter((disc) => Math.abs(normals[3 * disc + axis]) > LEVEL).length,
  );
  return acrossY > CLEARLY_MORE * acrossZ && acrossZ < LEAST_FLOOR * discs.length ? [0, 1, 0] : [0, 0, 1];
}

/** `discs` are a sample of the component's. */
export function judgeOutlooks(around: Judging, discs: number[]): number {
  const { scene, up, voxel, isInward, sides } = around;
  const isOwn = (hit?: Hit): boolean => hit !== undefined && scene.components[hit.disc] === scene.components[discs[0]];
  const outlooks = discs.map((disc): Outlook => {
    const [place, normal] = [vectorAt(scene.places, disc), unit(vectorAt(scene.normals, disc))];
    const [ahead, behind] = [1, -1].map((side) => {
      const hit = scene.cast(place, scaled(normal, side));
      const isOverhung = hit && side * dot(normal, up) < -STEEP && hit.distance < OVERHANG && !isOwn(hit);
      return isOverhung ? undefined : hit;
    });
    return { place, normal, rise: dot(normal, up), share: scene.shares[disc], ahead, behind };
  });
  const area = meanOf(outlooks.map(({ share }) => share));
  const vote = (of: (outlook: Outlook) => number | boolean): number =>
    meanOf(outlooks.map((outlook) => Number(of(outlook)) * outlook.share)) / area;

  const [low, high] = heightsOf(scene, discs, up);
  function isFloor({ place, rise, ahead, behind }: Outlook): boolean {
    const [above, below] = rise > 0 ? [ahead, behind] : [behind, ahead];
    return Math.abs(rise) > FLAT && !below && (isOwn(above) || dot(place, up) <= low + LOW * (high - low));
  }
  const floor = vote((outlook) => isFloor(outlook) && Math.sign(outlook.rise));
  const sky = vote(({ rise, ahead, behind }) => Math.abs(rise) > STEEP && !ahead && !behind && rise);
  const thin = vote(thinVote);
  const outside = vote(({ ahead, behind }) => Number(isOwn(behind) && !ahead) - Number(isOwn(ahead) && !behind));

  // A room and a solid have the same shape. A room has a floor and headroom, and something more that a solid lacks.
  const height = (high - low) * voxel;
  const densities = discs.map((disc) => scene.densities[disc]);
  const unevenness = Math.max(0, (quantile(densities, 0.9) / quantile(densities, 0.1) - EVEN) / (UNEVEN - EVEN));
  const isUneven = unevenness > 1;
  const hasHeadroom = height >= HEADROOM.least && height <= HEADROOM.most;
  // Each of the two is 1 where it would do alone, and they add up.
  const furnishing = (inward: number): number => Math.max(0, (Math.sign(inward) * thin) / LEAST_FURNITURE);
  const isPlace =
    Math.abs(floor) >= LEAST_FLOOR &&
    (Math.sign(floor) * sky > LEAST_SKY ||
      (hasHeadroom && unevenness + (height <= HEADROOM.furnished ? furnishing(floor) : 0) > 1) ||
      (hasHeadroom && vote((outlook) => isInPassage(around, outlook)) > LEAST_PASSAGE));
  // A handheld scanner's axes may be askew, so that its floor is not level.
  const isRoom = isInward || (!isPlace && unevenness * furnishing(-outside) > SOME_OF_BOTH);
  const enclosure = isRoom ? -WEIGHTS.inside * outside : isPlace ? WEIGHTS.floor * floor : WEIGHTS.outside * outside;
  // Depth cameras and handheld scanners count from where they began, and hold no axis level.
  const isFromOrigin =
    isUneven && vote(({ rise }) => Math.abs(rise) > FLAT) < LEAST_FLOOR && isNearOrigin(scene, discs);
  const origin = vote(
    ({ place, normal, ahead, behind }) => isFromOrigin && !ahead && !behind && -Math.sign(dot(place, normal)),
  );
  const view = sides.size === 0 && Math.abs(outside) < MOST_ENCLOSING ? openViewVote(scene, discs) : 0;
  const neighbours = vote((outlook) => neighboursVote(around, outlook));
  return (
    enclosure +
    WEIGHTS.origin * origin +
    WEIGHTS.view * view +
    WEIGHTS.sky * sky +
    WEIGHTS.thin * thin +
    WEIGHTS.neighbours * neighbours
  );
}
