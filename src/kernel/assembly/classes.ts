// The class of four vertices, by a vote of the centres around them. A class is a label, so it is never averaged.

import { classAt } from './centres';
import { selectedAt, selectedCount } from './nearby';
import { ownerAt, queryX, queryY, queryZ } from './queries';
import { Vertex } from './surface';
import { add, all, dot, floatAt, intAt, lanesAt, setInt, setLanes, sub } from './vectors';
import { weightOf } from './weights';

/** For each class, its votes on the four vertices. */
const votes = memory.data(256 * 16, 16);
/** The classes of the selected centres, each once. */
const candidates = memory.data(256 * 4, 16);
const isCandidate = memory.data(256, 16);
let candidateCount: i32 = 0;

/** Call it for each new selection of centres. */
export function listCandidates(): void {
  candidateCount = 0;
  for (let index = 0; index < selectedCount; index++) {
    const label: i32 = classAt(selectedAt(index));
    if (load<bool>(isCandidate + label)) continue;
    store<bool>(isCandidate + label, true);
    setInt(candidates, candidateCount++, label);
  }
  for (let at = 0; at < candidateCount; at++) store<bool>(isCandidate + intAt(candidates, at), false);
}

function countVotes(place: i32, isWide: bool): void {
  const x = lanesAt(queryX, place);
  const y = lanesAt(queryY, place);
  const z = lanesAt(queryZ, place);
  for (let at = 0; at < candidateCount; at++) setLanes(votes, 4 * intAt(candidates, at), all(0));
  for (let index = 0, count = selectedCount; index < count; index++) {
    const centre = selectedAt(index);
    const dx = sub(all(centre.x), x);
    const dy = sub(all(centre.y), y);
    const dz = sub(all(centre.z), z);
    const w = weightOf(centre, dot(dx, dy, dz, dx, dy, dz), all(centre.nx), all(centre.ny), all(centre.nz), isWide);
    const row = 4 * i32(classAt(centre));
    setLanes(votes, row, add(lanesAt(votes, row), w));
  }
}

/** Of two classes with as many votes, the lower wins. Centres without a class have no vote. */
function winnerIn(lane: i32): i32 {
  let best = 0;
  let most: f32 = 0;
  for (let at = 0; at < candidateCount; at++) {
    const label = intAt(candidates, at);
    const own = floatAt(votes, 4 * label + lane);
    if (label === 0 || own < most || (own === most && label > best)) continue;
    best = label;
    most = own;
  }
  return best;
}

/** Most places have one class all round, and need no count. */
export function findClasses(place: i32, lanes: i32, isWide: bool): void {
  if (candidateCount > 1) countVotes(place, isWide);
  for (let lane = 0; lane < lanes; lane++)
    ownerAt<Vertex>(place + lane).label = u8(candidateCount > 1 ? winnerIn(lane) : intAt(candidates, 0));
}
