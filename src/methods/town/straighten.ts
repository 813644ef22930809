// Moves the plan's borders onto the lines. Each piece of a label between lines takes the label that costs least: for
// lying far from the points, and for borders, which are cheap only along a line.

import { type Cuts, edgeBetween } from './cuts.js';
import { LABEL, type Plan } from './plan.js';
import { NODES, type Scale, SIDE } from './scale.js';

/** For one node or one lattice edge. A node whose point is a metre or more off costs 1. */
const COST = {
  alongLine: 0.25,
  withoutStep: 0.5,
  elsewhere: 1.3,
  freeRoof: 0.7,
  unseenRoof: 0.12,
  unseenBank: 0.3,
  overrun: 1,
};
/** In metres: the step that costs twice a low one, and that above which the cost stays. */
const WALL_DOUBLES = 4;
const TALL_WALL = 10;
/** In nodes. A larger piece is right as it is. */
const LARGEST_PIECE = 600;
/** In metres, and at least in voxels: the steps that make a fin of a node, and walls of a corner. */
const LEAST_FIN = [0.8, 1] as const;
const LEAST_CORNER_STEP = [0.3, 0.4] as const;
const ROUNDS = 3;
const WAYS = Int32Array.of(1, SIDE, -1, -SIDE);

function isOnRim(node: number): boolean {
  return node < SIDE || node >= NODES - SIDE || (node + 1) % SIDE < 2;
}

class Straightener {
  readonly #plan: Plan;
  readonly #cuts: Cuts;
  readonly #metre: number;
  readonly #piece = new Int32Array(NODES);
  /** For each node, the last piece that it was in. */
  readonly #marks = new Int32Array(NODES);
  #mark = 0;

  constructor(plan: Plan, cuts: Cuts, scale: Scale) {
    this.#plan = plan;
    this.#cuts = cuts;
    this.#metre = scale.of(1, 1.5);
  }

  #nodeCost(node: number, label: number): number {
    const plan = this.#plan;
    const seen = plan.seenLabels[node];
    let cost = 0;
    if (label >= LABEL.freeRoof) {
      const height = plan.heightOf(label, node);
      const face = label > LABEL.freeRoof ? plan.faceOf(label) : undefined;
      const isOverrun =
        face !== undefined && (height > face.highest + this.#metre || height < face.lowest - this.#metre);
      if (isOverrun || height < plan.ground[node]) cost = COST.overrun;
    }
    if (seen === LABEL.outside) {
      if (label >= LABEL.freeRoof) return cost + COST.unseenRoof;
      return label === LABEL.ground && !Number.isNaN(plan.waterLevels[node]) ? COST.unseenBank : 0;
    }
    if (label === LABEL.freeRoof) return cost + (seen >= LABEL.freeRoof ? COST.freeRoof : 1);
    if (label === seen) return 0;
    if (label < LABEL.freeRoof || seen < LABEL.freeRoof) return cost + 1;
    const off = Math.abs(plan.heightOf(label, node, plan.seenX[node], plan.seenY[node]) - plan.seenZ[node]);
    return cost + Math.min(1, off / this.#metre);
  }

  #borderCost(node: number, label: number, other: number): number {
    const plan = this.#plan;
    const theirs = plan.labels[other];
    if (theirs === label || theirs === LABEL.outside) return 0;
    const step =
      Math.abs(plan.heightOf(label, node) - plan.heightOf(theirs, other, node % SIDE, (node / SIDE) | 0)) / this.#metre;
    // A wall costs by its area too, or every ledge of a tall facade would stand on a pillar.
    const height = 1 + Math.min(step, TALL_WALL) / WALL_DOUBLES;
    if (this.#cuts.counts[edgeBetween(node, other)] > 0) return COST.alongLine * height;
    return step < 1 / 3 ? COST.withoutStep : COST.elsewhere * height;
  }

  #costOf(size: number, label: number, enough: number): number {
    let cost = 0;
    for (let at = 0; at < size && cost < enough; at++) {
      const node = this.#piece[at];
      if (label === LABEL.water && Number.isNaN(this.#plan.waterLevels[node])) return Infinity;
      cost += this.#nodeCost(node, label);
      for (let way = 0; way < 4; way++)
        if (this.#marks[node + WAYS[way]] !== this.#mark) cost += this.#borderCost(node, label, node + WAYS[way]);
    }
    return cost;
  }

  /** Marks the seed's piece, or with `isAlone` just the seed, and adds the labels beside it to `offered`. Returns its size. */
  #markPiece(seed: number, isAlone: boolean, offered: number[]): number {
    const { labels } = this.#plan;
    const piece = this.#piece;
    const marks = this.#marks;
    const own = labels[seed];
    const mark = ++this.#mark;
    let size = 1;
    piece[0] = seed;
    marks[seed] = mark;
    for (let next = 0; next < size; next++) {
      for (let way = 0; way < 4; way++) {
        const other = piece[next] + WAYS[way];
        const label = labels[other];
        if (label !== own) {
          if (label !== LABEL.outside && size <= LARGEST_PIECE && !offered.includes(label)) offered.push(label);
        } else if (
          !isAlone &&
          marks[other] !== mark &&
          this.#cuts.counts[edgeBetween(piece[next], other)] === 0 &&
          !isOnRim(other)
        ) {
          marks[other] = mark;
          piece[size++] = other;
        }
      }
    }
    return size;
  }

  /** Gives the seed's piece its best label. */
  #improve(seed: number, isAlone: boolean): void {
    const { labels } = this.#plan;
    const offered: number[] = [];
    const size = this.#markPiece(seed, isAlone, offered);
    if (size > LARGEST_PIECE || offered.length === 0) return;
    const own = labels[seed];
    let best = own;
    let least = this.#costOf(size, own, Infinity);
    for (const label of offered) {
      const cost = this.#costOf(size, label, least);
      if (cost >= least) continue;
      best = label;
      least = cost;
    }
    for (let at = 0; at < size; at++) labels[this.#piece[at]] = best;
  }

  sweep(isAlone: boolean): void {
    const { labels } = this.#plan;
    const before = this.#mark;
    for (let node = SIDE; node < NODES - SIDE; node++) {
      const label = labels[node];
      const isInner =
        labels[node - 1] === label &&
        labels[node + 1] === label &&
        labels[node - SIDE] === label &&
        labels[node + SIDE] === label;
      if (!isInner && label !== LABEL.outside && this.#marks[node] <= before && !isOnRim(node))
        this.#improve(node, isAlone);
    }
  }
}

/** A wall, a gap or a ledge that is one node wide and more than one long would be a fin, a slot or a pilaster. */
function removeFins(plan: Plan, step: number): void {
  const { labels } = plan;
  const takes = new Map<number, number>();
  for (let node = SIDE; node < NODES - SIDE; node++) {
    for (let stride = 1; stride <= SIDE && labels[node] !== LABEL.outside; stride += SIDE - 1) {
      const before = labels[node - stride];
      const after = labels[node + stride];
      if (before === labels[node] || after === labels[node] || before === LABEL.outside || after === LABEL.outside)
        continue;
      const own = plan.heightOf(labels[node], node);
      const riseBefore = plan.heightOf(before, node - stride) - own;
      const riseAfter = plan.heightOf(after, node + stride) - own;
      const nearer = Math.abs(riseBefore) < Math.abs(riseAfter) ? before : after;
      if (Math.min(Math.abs(riseBefore), Math.abs(riseAfter)) > step)
        takes.set(node, nearer === LABEL.water ? LABEL.ground : nearer);
    }
  }
  const isTip = (node: number): boolean =>
    [1, SIDE - 1, SIDE, SIDE + 1].every((by) => !takes.has(node + by) && !takes.has(node - by)) &&
    WAYS.some((by) => labels[node + by] === labels[node]);
  for (const [node, label] of [...takes].filter(([each]) => !isTip(each))) labels[node] = label;
}

/** Two roofs that touch only at a corner would share an edge among four walls. The higher gap between them is filled. */
function joinCorners(plan: Plan, step: number): void {
  const { labels } = plan;
  for (let node = 0; node < NODES - SIDE - 1; node++) {
    const across = labels[node + SIDE + 1];
    if (
      labels[node] === labels[node + 1] ||
      labels[node] === labels[node + SIDE] ||
      across === labels[node + 1] ||
      across === labels[node + SIDE]
    )
      continue;
    const ring = [node, node + 1, node + SIDE + 1, node + SIDE];
    if (ring.some((each) => labels[each] === LABEL.outside)) continue;
    const sorted = [0, 1, 2, 3]
      .map((at) => ({ at, height: plan.heightOf(labels[ring[at]], ring[at]) }))
      .sort((a, b) => a.height - b.height);
    if (
      (sorted[0].at + sorted[1].at) % 2 === 0 &&
      sorted[2].height - sorted[1].height > step &&
      labels[ring[sorted[2].at]] !== LABEL.water
    )
      labels[ring[sorted[1].at]] = labels[ring[sorted[2].at]];
  }
}

export function straighten(plan: Plan, cuts: Cuts, scale: Scale): void {
  const straightener = new Straightener(plan, cuts, scale);
  for (let round = 0; round < ROUNDS; round++) {
    straightener.sweep(false);
    if (round > 0) straightener.sweep(true);
  }
  for (let round = 0; round < 2; round++) {
    removeFins(plan, scale.of(...LEAST_FIN));
    joinCorners(plan, scale.of(...LEAST_CORNER_STEP));
  }
}
