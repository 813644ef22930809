// Gives each parcel a face or the ground, by alpha expansion (Boykov, Veksler and Zabih 2001). It costs to lie far from the points,
// and to have borders: the more, the higher their walls and the less the points bear their lines out.

import { distanceBetween } from '../rings.js';
import type { Scale } from '../scale.js';
import type { Parcel, Side } from './arrangement.js';
import { MinCut } from './min-cut.js';
import { LABEL, type Plan } from './plan.js';

/** For a node. One whose point is a metre off costs 1. */
const NODE = { most: 1.5, wrongKind: 1, unseenRoof: 0.15, unseenGap: 0.5, overrun: 0.5 };
/** For a voxel of border: any, more with a wall, and more for each metre of that up to a tall one. */
const BORDER = { any: 0.1, wall: 0.25, metre: 0.04, lowWall: 0.3, tallWall: 8 };
/** The factors for a border beyond the ends of its line, and for one on no line. */
const UNBORNE = { extension: 1.3, noLine: 3 };
/** In metres: how far a face may lie from its points in plan, under the highest point, and over the ground. */
const REACH = 5;
const OVER_HIGHEST = 1;
const LOWEST_WALL = 0.5;
const ROUNDS = 2;

export interface Evidence {
  plan: Plan;
  /** A 1 for each node of the building. */
  isOwn: Float32Array;
  /** For each face, the box of its nodes. */
  boxes: number[][];
  /** The label that every parcel may have: the ground, or within a given outline a level face. */
  fallback: number;
  scale: Scale;
}

interface Border {
  other: number;
  weight: number;
  side: Side;
}

class Labeller {
  readonly labels: Int32Array;
  readonly #costs: Float64Array;
  readonly #parcels: Parcel[];
  readonly #borders: Border[][];
  readonly #evidence: Evidence;
  readonly #metre: number;
  /** Each parcel's place among those that may change, or −1. */
  readonly #places: Int32Array;

  constructor(parcels: Parcel[], evidence: Evidence) {
    [this.#parcels, this.#evidence, this.#metre] = [parcels, evidence, evidence.scale.of(1, 1.5)];
    const numbers = new Map(parcels.map((parcel, at) => [parcel, at]));
    this.#borders = parcels.map(({ sides }) =>
      sides.flatMap((side) => {
        const other = side.twin && numbers.get(side.twin.parcel);
        return other === undefined ? [] : { other, weight: weightOf(side), side };
      }),
    );
    this.labels = new Int32Array(parcels.length).fill(evidence.fallback);
    this.#costs = Float64Array.from(parcels, (parcel) => this.costOf(parcel, evidence.fallback));
    this.#places = new Int32Array(parcels.length).fill(-1);
  }

  costOf({ nodes }: Parcel, label: number): number {
    const { plan, isOwn } = this.#evidence;
    const { seenLabels, seenX, seenY, seenZ } = plan;
    let cost = 0;
    if (label === LABEL.ground) {
      for (const node of nodes)
        cost +=
          seenLabels[node] >= LABEL.freeRoof
            ? NODE.wrongKind
            : seenLabels[node] === LABEL.none
              ? NODE.unseenGap * isOwn[node]
              : 0;
      return cost;
    }
    const { slopeX, slopeY, height, lowest, highest } = plan.faceOf(label);
    const perMetre = 1 / (this.#metre * Math.sqrt(1 + slopeX * slopeX + slopeY * slopeY));
    for (const node of nodes) {
      const seen = seenLabels[node];
      if (seen === label) continue;
      const own = slopeX * seenX[node] + slopeY * seenY[node] + height;
      if (own > highest + this.#metre || own < lowest - this.#metre) cost += NODE.overrun;
      if (seen === LABEL.none) cost += NODE.unseenRoof * (1 - isOwn[node]);
      else cost += seen === LABEL.ground ? NODE.wrongKind : Math.min(NODE.most, Math.abs(own - seenZ[node]) * perMetre);
    }
    return cost;
  }

  #wallCost(one: number, other: number, [x, y]: number[]): number {
    const { plan } = this.#evidence;
    const step = Math.abs(plan.heightOf(one, x, y) - plan.heightOf(other, x, y)) / this.#metre;
    return BORDER.wall * Math.min(1, step / BORDER.lowWall) + BORDER.metre * Math.min(step, BORDER.tallWall);
  }

  #borderCost({ side, weight }: Border, one: number, other: number): number {
    return one === other
      ? 0
      : weight * (BORDER.any + (this.#wallCost(one, other, side.from) + this.#wallCost(one, other, side.to)) / 2);
  }

  /** The parcels that may have the label, and what it would cost each. */
  offersOf(label: number, ceiling: number): [parcel: number, cost: number][] {
    const { plan, boxes, fallback, scale } = this.#evidence;
    const [reach, wall] = [scale.of(REACH), scale.of(LOWEST_WALL)];
    const near = boxes[label - LABEL.firstFace];
    function fits({ box, first }: Parcel): boolean {
      if (box[0] > near[2] + reach || box[2] < near[0] - reach || box[1] > near[3] + reach || box[3] < near[1] - reach)
        return false;
      let side = first;
      do {
        const height = plan.heightOf(label, side.from[0], side.from[1]);
        if (height > ceiling || height < plan.heightOf(LABEL.ground, side.from[0], side.from[1]) + wall) return false;
        side = side.next;
      } while (side !== first);
      return true;
    }
    const offers: [number, number][] = [];
    for (let at = 0; at < this.#parcels.length; at++)
      if (label === fallback || fits(this.#parcels[at])) offers.push([at, this.costOf(this.#parcels[at], label)]);
    return offers;
  }

  takeIfCheaper(label: number, offers: [number, number][]): void {
    for (const [parcel, cost] of offers)
      if (cost < this.#costs[parcel]) [this.labels[parcel], this.#costs[parcel]] = [label, cost];
  }

  expand(label: number, offers: [number, number][]): void {
    const [labels, places] = [this.labels, this.#places];
    const dearest = BORDER.any + BORDER.wall + BORDER.metre * BORDER.tallWall;
    // One that would lose more than all its borders could cost stays as it is.
    const open = offers.filter(
      ([parcel, cost]) =>
        labels[parcel] !== label &&
        cost - this.#costs[parcel] <= dearest * this.#borders[parcel].reduce((sum, { weight }) => sum + weight, 0),
    );
    const cut = new MinCut(open.length);
    for (let place = 0; place < open.length; place++) places[open[place][0]] = place;
    for (let place = 0; place < open.length; place++) {
      const [parcel, cost] = open[place];
      // Without a gain a parcel keeps its label.
      cut.costs[place] += cost - this.#costs[parcel] + 1e-5;
      for (const border of this.#borders[parcel]) {
        const [theirs, other] = [labels[border.other], places[border.other]];
        if (other > place) continue;
        const [now, alone] = [
          this.#borderCost(border, labels[parcel], theirs),
          this.#borderCost(border, label, theirs),
        ];
        cut.costs[place] += alone - now;
        if (other < 0) continue;
        cut.costs[other] -= alone;
        cut.link(place, other, Math.max(0, this.#borderCost(border, labels[parcel], label) + alone - now));
      }
    }
    const isChosen = cut.solve();
    for (const [place, [parcel, cost]] of open.entries()) {
      if (isChosen(place)) [labels[parcel], this.#costs[parcel]] = [label, cost];
      places[parcel] = -1;
    }
  }
}

function weightOf({ from, to, line }: Side): number {
  const place = line?.placeOf((from[0] + to[0]) / 2, (from[1] + to[1]) / 2) ?? 0;
  const factor = !line ? UNBORNE.noLine : place < line.from - 1 || place > line.to + 1 ? UNBORNE.extension : 1;
  return factor * distanceBetween(from, to);
}

export function labelParcels(parcels: Parcel[], evidence: Evidence): Map<Parcel, number> {
  const { plan, fallback, scale } = evidence;
  const labeller = new Labeller(parcels, evidence);
  const ceiling = plan.faces.reduce((most, { highest }) => Math.max(most, highest), 0) + scale.of(OVER_HIGHEST);
  const labels = new Set([fallback, ...plan.faces.map((_, at) => LABEL.firstFace + at)]);
  const offers = [...labels].map((label) => [label, labeller.offersOf(label, ceiling)] as const);
  for (const offer of offers) labeller.takeIfCheaper(...offer);
  for (let round = 0; round < ROUNDS; round++) for (const offer of offers) labeller.expand(...offer);
  return new Map(parcels.map((parcel, at) => [parcel, labeller.labels[at]]));
}
