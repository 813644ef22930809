// A scan was seen from a few places. Once most of it has its side, those can be found: they see much, and hardly any backs.
// What they see faces them, which holds place by place, and so can overrule a contact that turned a part over.

import type { Vector } from '../../core/bounds.js';
import { quantile } from '../../math/statistics.js';
import { AXIS_WAYS, dot, moved, scaled, unit, vectorAt } from '../../math/vectors.js';
import type { Scene } from './scene.js';

/** Places that are tried, and the discs that they are tried on. */
const CANDIDATES = 96;
const WITNESSES = 400;
/** In the size of the scan: how far in front of a disc a candidate lies, if nothing is ahead. Otherwise it lies half way. */
const STAND_OFFS = [0.1, 0.3, 1];
/** In that size: the steps by which the first viewpoint, which settles most, is moved to show more. */
const NUDGES = [0.25, 0.25, 0.12, 0.06];
/** The share of backs that a viewpoint may see, of all discs and of those that earlier viewpoints have settled. */
const MOST_BACKS = { all: 0.35, settled: 0.03 };
/** One that shows a smaller share of the witnesses for the first time ends the search. */
const LEAST_GAIN = 0.01;
/** A disc that is seen at a lower cosine could have been seen from either side. */
const GRAZING = 0.2;
/** It takes a squarer view to turn a disc round. A view into the open end of a pipe grazes its inside. */
const GRAZING_BACK = 0.45;
const MOST_VOTERS = 16_000;

/** For each disc, 1 if its normal is right as far as is known, and −1 if it is to be turned round. */
type SideOf = (disc: number) => number;

interface View {
  place: Vector;
  /** For each witness, the side that it shows. */
  seen: number[];
}

/** Discs come in the order of a k-d tree, so even steps through them spread over the surface. */
export function evenly(total: number, count: number): number[] {
  const length = Math.min(total, count);
  return Array.from({ length }, (_, at) => Math.floor(((at + 0.5) * total) / length));
}

/** 1 if the place sees the side of the disc that its normal is on, −1 for the other, and 0 for neither. `known` is its front so far. */
function sideSeen(scene: Scene, from: Vector, disc: number, known = 0): number {
  const [place, normal] = [vectorAt(scene.places, disc), vectorAt(scene.normals, disc)];
  const beam = moved(from, place, -1);
  const way = unit(beam);
  const cosine = dot(way, normal);
  const isGrazed = Math.abs(cosine) < (cosine * known < 0 ? GRAZING_BACK : GRAZING);
  return isGrazed || scene.isBlocked(place, way, Math.sqrt(dot(beam, beam))) ? 0 : Math.sign(cosine);
}

export function countSeen(scene: Scene, from: Vector, discs: number[]): number {
  return discs.filter((disc) => sideSeen(scene, from, disc) !== 0).length;
}

export function sizeOf({ places }: Scene, witnesses: number[]): number {
  const middle = vectorAt(places, witnesses[witnesses.length >> 1]);
  return quantile(
    witnesses.map((disc) => Math.hypot(...moved(vectorAt(places, disc), middle, -1))),
    0.9,
  );
}

function candidatesIn(scene: Scene, sideOf: SideOf, witnesses: number[], discs: number[]): Vector[] {
  const size = sizeOf(scene, witnesses);
  return discs.map((disc, at) => {
    const place = vectorAt(scene.places, disc);
    const way = unit(scaled(vectorAt(scene.normals, disc), sideOf(disc)));
    const ahead = scene.cast(place, way);
    return moved(place, way, ahead ? ahead.distance / 2 : size * STAND_OFFS[at % STAND_OFFS.length]);
  });
}

/** From its front, an open component shows all that stands before it too. This is the share of the scan that its front shows more than its back. */
export function openViewVote(scene: Scene, discs: number[]): number {
  const witnesses = scene.spread(WITNESSES / 2);
  const some = evenly(discs.length, CANDIDATES / 2).map((at) => discs[at]);
  const [front, back] = [1, -1].map((side) =>
    Math.max(...candidatesIn(scene, () => side, witnesses, some).map((place) => countSeen(scene, place, witnesses))),
  );
  return (front - back) / witnesses.length;
}

/** Each next one shows the most that the earlier ones do not. */
function chooseViewpoints(scene: Scene, sideOf: SideOf): Vector[] {
  const witnesses = scene.spread(WITNESSES);
  const viewFrom = (place: Vector): View => ({ place, seen: witnesses.map((disc) => sideSeen(scene, place, disc)) });
  const candidates = candidatesIn(scene, sideOf, witnesses, scene.spread(CANDIDATES)).map(viewFrom);
  const settled = witnesses.map(() => 0);
  function gainOf({ seen }: View): number {
    let [all, backs, again, contradicted] = [0, 0, 0, 0];
    for (const [at, side] of seen.entries()) {
      if (side === 0) continue;
      all++;
      if (side !== (settled[at] || sideOf(witnesses[at]))) backs++;
      if (settled[at] !== 0) again++;
      if (settled[at] === -side) contradicted++;
    }
    return backs > MOST_BACKS.all * all || contradicted > MOST_BACKS.settled * again ? 0 : all - again;
  }
  function improved(start: View): View {
    let best = start;
    for (const step of NUDGES.map((share) => share * sizeOf(scene, witnesses))) {
      for (const way of AXIS_WAYS) {
        const view = viewFrom(moved(best.place, way, step));
        if (gainOf(view) > gainOf(best)) best = view;
      }
    }
    return best;
  }
  const chosen: Vector[] = [];
  for (;;) {
    const gains = candidates.map(gainOf);
    const best = gains.indexOf(Math.max(...gains));
    if (gains[best] <= LEAST_GAIN * witnesses.length) return chosen;
    const { place, seen } = chosen.length === 0 ? improved(candidates[best]) : candidates[best];
    chosen.push(place);
    for (const [at, side] of seen.entries()) settled[at] ||= side;
  }
}

/** For each group: its centres that face the first viewpoint that sees them, less those that face away. */
export function viewVotes(scene: Scene, sideOf: SideOf): Map<number, number> {
  const votes = new Map<number, number>();
  if (scene.size === 0) return votes;
  const viewpoints = chooseViewpoints(scene, sideOf);
  const voters = evenly(scene.size, MOST_VOTERS);
  for (const disc of voters) {
    let side = 0;
    for (let at = 0; at < viewpoints.length && side === 0; at++)
      side = sideSeen(scene, viewpoints[at], disc, sideOf(disc));
    const group = scene.groups[disc];
    votes.set(group, (votes.get(group) ?? 0) + (side * scene.centres[disc] * scene.size) / voters.length);
  }
  return votes;
}
