// Joins groups of normals into components that have one side. Components join their
// most convinced neighbour, round after round, and their votes with others add up as they grow.

import { BrickTable } from '../../core/brick-table.js';
import { sortedByKey } from '../../core/lists.js';
import { DisjointSets } from '../../math/disjoint-sets.js';

/** What a tile found. Its groups are counted from 1. */
export interface GroupGraph {
  level: number;
  /** Rows of a brick's x, y, z and its number of groups. */
  bricks: Int32Array;
  /** Rows of the other brick's x, y, z and group, the tile's own group, and the votes that they agree. */
  edges: Int32Array;
  /** A row of sums for each group. */
  sums: Float64Array;
  surfels: Int32Array;
}

/** Of 1, n, p, p·p, n·p, the sides of the centres whose side is known, and those of doubtful given normals. */
export const SUMS = { count: 0, normal: 1, place: 4, square: 7, flux: 8, known: 9, given: 10, length: 11 } as const;

/**
 * The votes that a contact needs, times the root of the smaller component's centres. Two large components that barely
 * touch judge their own sides better than the contact does.
 */
const VOTES_TO_JOIN = 80;

/** The votes of each centre under the open sky. A smooth contact along one side of a brick still outweighs the whole brick's. */
export const VOTES_OF_SKY = 10;
/** A component with less of it under the open sky is mostly covered, and what is open may be so by chance. */
const OPEN_SHARE = 0.3;
/** Of a round's strongest edge: the votes that another needs to join in the same round. */
const JOINS_AT_ONCE = 0.25;

export interface Edges {
  from: Uint32Array;
  to: Uint32Array;
  votes: Float64Array;
  count: number;
}

class Components extends DisjointSets {
  /** At a root, the centres in its component. */
  readonly counts: Float64Array;
  /** At a root, its component's votes that it faces the sky. */
  readonly sky: Float64Array;

  readonly #weight: number;

  constructor(counts: Float64Array, sky: Float64Array, weight: number) {
    super(counts.length);
    [this.counts, this.sky, this.#weight] = [counts, sky, weight];
  }

  #trustedSky(root: number): number {
    return this.sky[root] * Math.min(1, Math.abs(this.sky[root]) / (OPEN_SHARE * this.counts[root] + 1));
  }

  /** The sky's votes that two groups face the same way. The component that the sky says less about sets their number. */
  agreementBySky(a: number, b: number): number {
    const skyA = this.#trustedSky(this.rootOf(a)) * (this.turned[a] ? -1 : 1);
    const skyB = this.#trustedSky(this.rootOf(b)) * (this.turned[b] ? -1 : 1);
    return this.#weight * Math.sign(skyA * skyB) * Math.min(Math.abs(skyA), Math.abs(skyB));
  }

  merge(a: number, b: number, isOpposed: boolean): void {
    const later = this.join(a, b, isOpposed);
    if (later < 0) return;
    this.counts[this.parents[later]] += this.counts[later];
    this.sky[this.parents[later]] += this.turned[later] ? -this.sky[later] : this.sky[later];
  }
}

function emptyEdges(capacity: number): Edges {
  return {
    from: new Uint32Array(capacity),
    to: new Uint32Array(capacity),
    votes: new Float64Array(capacity),
    count: 0,
  };
}

/** Between two groups that are counted through all tiles. */
export type GroupLink = [from: number, to: number, votes: number];

export function listEdges(tiles: GroupGraph[], starts: number[], links: GroupLink[]): Edges {
  const brickStarts = new BrickTable(1);
  for (const [tile, { level, bricks }] of tiles.entries()) {
    for (let row = 0, start = starts[tile]; row < bricks.length; start += bricks[row + 3], row += 4)
      brickStarts.count([level, bricks[row], bricks[row + 1], bricks[row + 2]], start);
  }
  const all = emptyEdges(tiles.reduce((sum, { edges }) => sum + edges.length / 6, links.length));
  for (const link of links) [all.from[all.count], all.to[all.count], all.votes[all.count++]] = link;
  for (const [tile, { level, edges }] of tiles.entries()) {
    for (let row = 0; row < edges.length; row += 6, all.count++) {
      all.from[all.count] = brickStarts.get([level, edges[row], edges[row + 1], edges[row + 2]]) + edges[row + 3] - 1;
      all.to[all.count] = starts[tile] + edges[row + 4] - 1;
      all.votes[all.count] = edges[row + 5];
    }
  }
  return all;
}

/** Moves each edge's ends to their roots, the lower first. Returns the edges that still have two. */
function movedToRoots({ from, to, votes, count }: Edges, components: Components): Uint32Array {
  const open = new Uint32Array(count);
  let length = 0;
  for (let edge = 0; edge < count; edge++) {
    const a = components.rootOf(from[edge]);
    const b = components.rootOf(to[edge]);
    if (components.turned[from[edge]] !== components.turned[to[edge]]) votes[edge] *= -1;
    from[edge] = Math.min(a, b);
    to[edge] = Math.max(a, b);
    if (a !== b) open[length++] = edge;
  }
  return open.subarray(0, length);
}

/** One edge for each pair of components, in a fixed order. */
function betweenComponents(edges: Edges, components: Components): Edges {
  const { from, to, votes } = edges;
  const groups = components.counts.length;
  const open = sortedByKey(sortedByKey(movedToRoots(edges, components), to, groups), from, groups);
  const merged = emptyEdges(open.length);
  for (let at = 0; at < open.length; at++) {
    const edge = open[at];
    if (at === 0 || from[open[at - 1]] !== from[edge] || to[open[at - 1]] !== to[edge]) {
      merged.from[merged.count] = from[edge];
      merged.to[merged.count++] = to[edge];
    }
    merged.votes[merged.count - 1] += votes[edge];
  }
  return merged;
}

/** For each component: the edge with the most votes, of those that have enough to join it, or −1. */
function bestEdges({ from, to, count }: Edges, votes: Float64Array, counts: Float64Array): Int32Array {
  const best = new Int32Array(counts.length).fill(-1);
  function offer(end: number, edge: number): void {
    if (best[end] < 0 || Math.abs(votes[edge]) > Math.abs(votes[best[end]])) best[end] = edge;
  }
  for (let edge = 0; edge < count; edge++) {
    if (Math.abs(votes[edge]) < VOTES_TO_JOIN * Math.sqrt(Math.min(counts[from[edge]], counts[to[edge]]))) continue;
    offer(from[edge], edge);
    offer(to[edge], edge);
  }
  return best;
}

/** Returns the contacts that are left. */
function joinComponents(all: Edges, components: Components): Edges {
  let edges = betweenComponents(all, components);
  for (; edges.count > 0; edges = betweenComponents(edges, components)) {
    const { from, to, count } = edges;
    const votes = edges.votes
      .subarray(0, count)
      .map((own, edge) => own + components.agreementBySky(from[edge], to[edge]));
    const best = bestEdges(edges, votes, components.counts).filter((edge) => edge >= 0);
    if (best.length === 0) break;
    const strongest = best.reduce((most, edge) => Math.max(most, Math.abs(votes[edge])), 0);
    // Weak edges wait: by then their ends have more neighbours in one component to ask.
    for (const edge of best.filter((each) => Math.abs(votes[each]) >= JOINS_AT_ONCE * strongest)) {
      // Its ends may have joined others in this round, of which the sky says more.
      components.merge(from[edge], to[edge], edges.votes[edge] + components.agreementBySky(from[edge], to[edge]) < 0);
    }
  }
  return edges;
}

/** Groups are counted through all tiles, from 0. A component is named by its first group. */
export interface Joined {
  /** Each tile's first group, and last the number of all. */
  starts: number[];
  /** For each group: its component, and 1 if it is turned against that. */
  roots: Uint32Array;
  turned: Uint8Array;
  /** The votes between components, which were too few to join them. */
  contacts: Edges;
}

/** Tiles come in brick order. `sky` has the groups' own votes on their sides, and `weight` is what each of those counts. */
export function joinGroups(tiles: GroupGraph[], sky: Map<number, number>, links: GroupLink[], weight: number): Joined {
  const starts = [0];
  for (const { sums } of tiles) starts.push(starts[starts.length - 1] + sums.length / SUMS.length);
  const counts = new Float64Array(starts[tiles.length]);
  for (const [tile, { sums }] of tiles.entries())
    for (let row = 0; row < sums.length; row += SUMS.length)
      counts[starts[tile] + row / SUMS.length] = sums[row + SUMS.count];
  const components = new Components(
    counts,
    counts.map((_, group) => sky.get(group) ?? 0),
    weight,
  );
  const contacts = joinComponents(listEdges(tiles, starts, links), components);
  const roots = components.parents.map((_, group) => components.rootOf(group));
  return { starts, roots, turned: components.turned, contacts };
}
