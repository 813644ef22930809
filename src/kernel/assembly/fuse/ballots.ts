// The voxels that have points, each with its votes.

import { takeScratch } from '../arena';
import { Brick } from '../bricks';
import { Bin, binOf, sumCount } from '../gather';
import { intAt } from '../vectors';

@unmanaged
export class Ballot {
  /** In its brick. */
  x: u8;
  y: u8;
  z: u8;
  /** Whether it had no points when the earlier scans voted. */
  isNew: bool;
  votes: i32;
}

let ballots: usize = 0;

/** Until centres are made, a brick's `first` and `end` count these. */
export function ballotAt(index: i32): Ballot {
  return changetype<Ballot>(ballots + <usize>index * offsetof<Ballot>());
}

export function binAround(brick: Brick, ballot: Ballot): Bin {
  return changetype<Bin>(intAt(brick.bins, binOf(ballot.x, ballot.y, ballot.z)));
}

export function reserveBallots(): void {
  // They are voted on four at a time.
  ballots = takeScratch(<usize>(sumCount + 3) * offsetof<Ballot>());
}
