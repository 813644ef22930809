// Sorts a brick's centres into groups whose normals agree. Smooth surface is flooded first; the rest
// joins a group by its neighbours' votes, surest first. So a doubtful centre never ties two groups together.

import { takeScratch } from '../arena';
import { Brick } from '../bricks';
import { centreAt } from '../centres';
import { floatAt, intAt, setFloat, setInt } from '../vectors';
import { fitAt } from './fit';
import { Link, linkAt, linkCount } from './links';

const SMOOTH: f32 = 0.02;
/** Few links cross a sharp edge, and those agree only in part, but their sign is sure. */
const TRUST_AT_EDGE: f32 = 1.6;
const SURE_LINK: f32 = 0.9;
/** A smaller flood is no better than its neighbours' votes. */
const LEAST_FLOOD: i32 = 16;
/** Each round halves the sum of votes that a centre needs to join. */
const FIRST_BAR: f32 = 1.6;
const LAST_BAR: f32 = 0.02;
/** A centre that is more links from its group's flood may be part of something else. */
const MOST_HOPS: i32 = 1;

let queue: usize = 0;
/** For each waiting centre: the group that has the most to say about it, and the sum of that group's votes. */
let votes: usize = 0;
let offered: usize = 0;
let first: i32 = 0;
let end: i32 = 0;

export function reserveGroups(mostCentres: i32): void {
  queue = takeScratch(<usize>mostCentres * 4);
  votes = takeScratch(<usize>mostCentres * 4);
  offered = takeScratch(<usize>mostCentres * 4);
}

export function isMute(centre: i32): bool {
  return centreAt(centre).weight === 0;
}

function trustIn(centre: i32): f32 {
  if (fitAt(centre).isOnFace) return TRUST_AT_EDGE;
  return SMOOTH / (SMOOTH + max<f32>(fitAt(centre).roughness, 0));
}

/** Positive if the linked centre's normal agrees with this centre's, as that is turned. */
export function voteOf(centre: i32, link: Link): f32 {
  return fitAt(centre).side * link.agreement * abs(link.agreement) * link.nearness * trustIn(centre);
}

function isWaiting(centre: i32): bool {
  return centre >= first && centre < end && fitAt(centre).group === 0;
}

function join(centre: i32, group: i32, lean: f32, hops: i32 = 0): void {
  fitAt(centre).hops = u8(min(hops, MOST_HOPS + 1));
  fitAt(centre).group = group;
  fitAt(centre).side = lean < 0 ? -1 : 1;
}

/** Returns how many centres it reached, which are then at the front of the queue. */
function flood(seed: i32, group: i32): i32 {
  join(seed, group, 1);
  setInt(queue, 0, seed);
  let size = 1;
  for (let next = 0; next < size; next++) {
    const centre = intAt(queue, next);
    for (let rank = 0, count = linkCount(centre); rank < count; rank++) {
      const link = linkAt(centre, rank);
      if (!isWaiting(link.other) || abs(link.agreement) < SURE_LINK || fitAt(link.other).roughness >= SMOOTH) continue;
      join(link.other, group, fitAt(centre).side * link.agreement);
      setInt(queue, size++, link.other);
    }
  }
  return size;
}

/** Lets the queued centres vote, and takes in those whose votes pass the bar, who then vote in turn. */
function spread(queued: i32, bar: f32): void {
  for (let next = 0, size = queued; next < size; next++) {
    const centre = intAt(queue, next);
    for (let rank = 0, count = linkCount(centre); rank < count; rank++) {
      const link = linkAt(centre, rank);
      if (!isWaiting(link.other)) continue;
      const at = link.other - first;
      const vote = voteOf(centre, link);
      // Groups have not agreed with each other yet, so only one group's votes may be added up.
      if (intAt(offered, at) === fitAt(centre).group) {
        setFloat(votes, at, floatAt(votes, at) + vote);
      } else if (abs(vote) > abs(floatAt(votes, at))) {
        setFloat(votes, at, vote);
        setInt(offered, at, fitAt(centre).group);
        fitAt(link.other).hops = fitAt(centre).hops + 1;
      }
      if (abs(floatAt(votes, at)) < bar) continue;
      join(link.other, intAt(offered, at), floatAt(votes, at), fitAt(link.other).hops);
      setInt(queue, size++, link.other);
    }
  }
}

function takeInTheRest(): void {
  for (let bar = FIRST_BAR; bar > LAST_BAR; bar /= 2) {
    let size = 0;
    for (let centre = first; centre < end; centre++) {
      if (!isWaiting(centre) || abs(floatAt(votes, centre - first)) < bar) continue;
      join(centre, intAt(offered, centre - first), floatAt(votes, centre - first), fitAt(centre).hops);
      setInt(queue, size++, centre);
    }
    spread(size, bar);
  }
}

/** A rough thing joins a smooth surface by a few doubtful links. As a group of its own, other evidence can still turn it. */
function partFarCentres(groups: i32): i32 {
  const parts = offered;
  let count = groups;
  memory.fill(parts, 0, <usize>groups * 4);
  for (let centre = first; centre < end; centre++) {
    const fit = fitAt(centre);
    if (i32(fit.hops) <= MOST_HOPS) continue;
    if (intAt(parts, fit.group - 1) === 0) setInt(parts, fit.group - 1, ++count);
    fit.group = intAt(parts, fit.group - 1);
  }
  return count;
}

/** Needs the brick's links. Returns the number of groups. */
export function findGroups(brick: Brick): i32 {
  first = brick.first;
  end = brick.end;
  memory.fill(votes, 0, usize(end - first) * 4);
  memory.fill(offered, 0, usize(end - first) * 4);
  let groups = 0;
  // Dropped centres have no vote, so one group serves for all of them.
  for (let centre = first; centre < end; centre++) {
    if (!isMute(centre)) continue;
    groups = 1;
    join(centre, 1, 1);
  }
  for (let centre = first; centre < end; centre++) {
    if (!isWaiting(centre) || fitAt(centre).roughness >= SMOOTH) continue;
    const size = flood(centre, groups + 1);
    if (size >= LEAST_FLOOD) groups++;
    else for (let next = 0; next < size; next++) fitAt(intAt(queue, next)).group = 0;
  }
  let size = 0;
  for (let centre = first; centre < end; centre++) if (!isWaiting(centre)) setInt(queue, size++, centre);
  if (size === end - first) return groups;
  spread(size, Infinity);
  takeInTheRest();
  for (let centre = first; centre < end; centre++) {
    if (!isWaiting(centre)) continue;
    join(centre, ++groups, 1);
    setInt(queue, 0, centre);
    spread(1, LAST_BAR);
  }
  return partFarCentres(groups);
}
