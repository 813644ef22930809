// The package gives its source as its types, and that does not pass strict checks. tsconfig.json names this file instead.

import type Delaunator from 'delaunator';

export default class Constrainautor {
  constructor(triangulation: Delaunator<ArrayLike<number>>);
  /** Throws if the edge crosses one that is constrained already. */
  constrainOne(from: number, to: number): number;
  /** Negative if only the edge the other way is there, and Infinity if neither is. */
  findEdge(from: number, to: number): number;
  isConstrained(edge: number): boolean;
}
