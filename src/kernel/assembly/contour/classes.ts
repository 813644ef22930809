// The class of four vertices, by a vote of the centres around them. A class is a label, so it is never averaged.

import { classAt } from '../centres';
import { ownerAt } from '../queries';
import { selectedAt, selectedCount, weightsAt } from '../stencil';
import { add, all, intAt, lanesAt, setInt, setLanes } from '../vectors';
import { Vertex } from './surface';

/** For each class, its votes on the four vertices. Between counts they are 0. */
const votes = memory.data(256 * 16, 16);
/** The classes of the voters, each once. */
const candidates = memory.data(257 * 4, 16);
const isCandidate = memory.data(256, 16);
const winners = memory.data(16, 16);

/** Returns how many candidates there are. */
function countVotes(): i32 {
  let count = 0;
  for (let index = 0, end = selectedCount; index < end; index++) {
    const label: i32 = classAt(selectedAt(index));
    setLanes(votes, 4 * label, add(lanesAt(votes, 4 * label), weightsAt(index)));
    setInt(candidates, count, label);
    count += 1 - load<u8>(isCandidate + label);
    store<u8>(isCandidate + label, 1);
  }
  return count;
}

/** Of two classes with as many votes, the lower wins. Centres without a class have no vote. `lanes` has a bit for each vertex. */
export function findClasses(lanes: i32): void {
  let best = i32x4.splat(0);
  let most = all(0);
  for (let at = countVotes() - 1; at >= 0; at--) {
    const label = intAt(candidates, at);
    const own = lanesAt(votes, 4 * label);
    setLanes(votes, 4 * label, all(0));
    store<u8>(isCandidate + label, 0);
    if (label === 0) continue;
    const wins = v128.or(f32x4.gt(own, most), v128.and(f32x4.eq(own, most), i32x4.lt_s(i32x4.splat(label), best)));
    best = v128.bitselect(i32x4.splat(label), best, wins);
    most = v128.bitselect(own, most, wins);
  }
  v128.store(winners, best);
  for (let rest = lanes; rest !== 0; rest &= rest - 1) ownerAt<Vertex>(ctz(rest)).label = u8(intAt(winners, ctz(rest)));
}

/** Mostly all the centres around have one class, and no vote is needed. Returns false if that is not so. */
export function takeCommonClass(lanes: i32): bool {
  let some = 0;
  let every = 255;
  for (let index = 0, end = selectedCount; index < end; index++) {
    some |= classAt(selectedAt(index));
    every &= classAt(selectedAt(index));
  }
  if (some !== every) return false;
  for (let rest = lanes; rest !== 0; rest &= rest - 1) ownerAt<Vertex>(ctz(rest)).label = u8(some);
  return true;
}
