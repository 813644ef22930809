// The tile's part of the group graph: its groups, and the summed votes between them and their neighbours.
// A brick votes only on itself and on the bricks at its upper sides, so a tile needs just those beyond its own.

import { PROPAGATES } from '../../../core/kernel-constants';
import { FittedArrays } from '../../records';
import { outOfRoom, takeScratch, takeZeroedScratch } from '../arena';
import { Brick, brickCount, brickInOrder, fullestBrick } from '../bricks';
import { centreCount } from '../centres';
import { hashKey } from '../lattice';
import { isInBox, passHolds, tileHolds } from '../tile';
import { intAt, setInt, setLanes } from '../vectors';
import { fitAt } from './fit';
import { findGroups, isMute, reserveGroups, voteOf } from './groups';
import { findLinks, linkAt, linkCount, reserveLinks } from './links';

@unmanaged
class Edge {
  brick: Brick;
  group: i32;
  other: Brick;
  otherGroup: i32;
  /** Whole numbers add up alike in any order. */
  votes: i32;
}

const VOTE_STEPS: f32 = 256;

let edges: usize = 0;
let edgeCount: i32 = 0;
let slots: usize = 0;
let slotMask: i32 = 0;
let brickOf: usize = 0;

function isAbove(other: Brick, brick: Brick): bool {
  return u32(other.x - brick.x) <= 1 && u32(other.y - brick.y) <= 1 && u32(other.z - brick.z) <= 1;
}

/** Whether the brick is in the tile, or next to its upper sides. */
export function isInGraph(brick: Brick): bool {
  for (let corner = 0; corner < 8; corner++) {
    if (isInBox(brick.x - (corner & 1), brick.y - ((corner >> 1) & 1), brick.z - (corner >> 2)))
      return brick.has(PROPAGATES) && passHolds(brick.x, brick.y, brick.z);
  }
  return false;
}

function edgeAt(index: i32): Edge {
  return changetype<Edge>(edges + <usize>index * offsetof<Edge>());
}

function edgeBetween(brick: Brick, group: i32, other: Brick, otherGroup: i32): Edge {
  let slot: i32 = hashKey(changetype<i32>(brick), group, changetype<i32>(other), otherGroup) & slotMask;
  for (; intAt(slots, slot) !== 0; slot = (slot + 1) & slotMask) {
    const found = changetype<Edge>(intAt(slots, slot));
    if (found.brick === brick && found.group === group && found.other === other && found.otherGroup === otherGroup)
      return found;
  }
  if (2 * edgeCount > slotMask) outOfRoom();
  const edge = edgeAt(edgeCount++);
  setInt(slots, slot, changetype<i32>(edge));
  edge.brick = brick;
  edge.group = group;
  edge.other = other;
  edge.otherGroup = otherGroup;
  edge.votes = 0;
  return edge;
}

function voteFrom(brick: Brick): void {
  for (let centre = brick.first; centre < brick.end; centre++) {
    const group = fitAt(centre).group;
    for (let rank = 0, count = linkCount(centre); rank < count; rank++) {
      const link = linkAt(centre, rank);
      const other = changetype<Brick>(intAt(brickOf, link.other));
      const otherFit = fitAt(link.other);
      if (other === brick ? otherFit.group === group : !isAbove(other, brick)) continue;
      // A brick of another level, or one that the sky settles, has no groups here.
      if (other.groupCount === 0 || isMute(link.other)) continue;
      edgeBetween(brick, group, other, otherFit.group).votes += i32(voteOf(centre, link) * otherFit.side * VOTE_STEPS);
    }
  }
}

function reserveGraph(): void {
  brickOf = takeScratch(<usize>centreCount * 4);
  for (let rank = 0; rank < brickCount; rank++) {
    const brick = brickInOrder(rank);
    for (let centre = brick.first; centre < brick.end; centre++) setInt(brickOf, centre, changetype<i32>(brick));
  }
  reserveLinks(fullestBrick());
  reserveGroups(fullestBrick());
  slotMask = (1 << (32 - clz(centreCount + 1024))) - 1;
  slots = takeZeroedScratch(usize(slotMask + 1) * 4);
  edges = takeScratch(usize(slotMask / 2 + 2) * offsetof<Edge>());
  edgeCount = 0;
}

function writeGraph(graph: FittedArrays): void {
  graph.bricks = takeScratch(<usize>brickCount * 16);
  graph.brickCount = 0;
  for (let rank = 0, before = 0; rank < brickCount; rank++) {
    const brick = brickInOrder(rank);
    if (!brick.has(PROPAGATES) || !tileHolds(brick.x, brick.y, brick.z)) continue;
    setLanes(graph.bricks, 4 * graph.brickCount++, i32x4(brick.x, brick.y, brick.z, brick.groupCount));
    brick.groupsBefore = before;
    before += brick.groupCount;
  }
  graph.edges = takeScratch(<usize>edgeCount * 24);
  graph.edgeCount = edgeCount;
  for (let index = 0; index < edgeCount; index++) {
    const edge = edgeAt(index);
    setLanes(graph.edges, 6 * index, i32x4(edge.other.x, edge.other.y, edge.other.z, edge.otherGroup));
    setInt(graph.edges, 6 * index + 4, edge.brick.groupsBefore + edge.group);
    setInt(graph.edges, 6 * index + 5, edge.votes);
  }
}

export function buildGraph(graph: FittedArrays): void {
  reserveGraph();
  // Backwards, so that the bricks at a brick's upper sides have their groups when it votes.
  for (let rank = brickCount - 1; rank >= 0; rank--) {
    const brick = brickInOrder(rank);
    if (!isInGraph(brick)) continue;
    findLinks(brick);
    brick.groupCount = findGroups(brick);
    if (tileHolds(brick.x, brick.y, brick.z)) voteFrom(brick);
  }
  writeGraph(graph);
}
