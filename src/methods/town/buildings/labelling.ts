// Gives each parcel a face or the ground, by alpha expansion (Boykov, Veksler and Zabih 2001). It costs to lie far from the points,
// and to have borders: the more, the higher their walls and the less the points bear their lines out.

import { type Area, widened } from '../../../core/region.js';
import type { Face } from '../planes.js';
import type { Scale } from '../scale.js';
import type { Parcels } from './arrangement.js';
import { MinCut } from './min-cut.js';
import { LABEL, type Plan } from './plan.js';

/** For a node. One whose point is a metre off costs 1. */
const NODE = { most: 3, wrongKind: 1, unseenRoof: 0.15, unseenGap: 0.5, overrun: 0.5 };
/** For a voxel of border: any, more with a wall, and more for each metre of that up to a tall one. */
const BORDER = { any: 0.035, wall: 0.09, metre: 0.014, lowWall: 0.3, tallWall: 8 };
/** In metres: how far a face may lie from its points in plan, over the highest point, and over the ground at least. */
const REACH = { least: 1.5, most: 4 };
const OVER_HIGHEST = 1;
const LOWEST_WALL = 0.5;
/** An error costs as much as one of a metre if it is so many times the noise more. */
const NOISE_IN_METRE = 8;
/** The cost of a change, so that a parcel keeps its label without a gain. */
const INERTIA = 1e-5;
const ROUNDS = 2;

export interface Evidence {
  plan: Plan;
  /** A 1 for each node of the building. */
  isOwn: Float32Array;
  /** For each face, the box of its points. */
  boxes: Area[];
  /** The label that every parcel may have: the ground, or within a given outline a level face. */
  fallback: number;
  /** In voxels: how far the points lie from their planes, beyond what is usual. */
  noise: number;
  scale: Scale;
}

/** The parcels that may have a label, and what it would cost each. */
interface Offer {
  label: number;
  parcels: number[];
  costs: number[];
}

class Labeller {
  readonly labels: Int32Array;
  readonly #costs: Float64Array;
  readonly #parcels: Parcels;
  readonly #evidence: Evidence;
  /** The inverse of a metre, or of more where the points are too sparse or too noisy to show that. */
  readonly #perMetre: number;
  /** At the start of each side: the height of the ground, of its parcel's label, and of the label that is on offer. */
  readonly #grounds: Float64Array;
  readonly #heights: Float64Array;
  readonly #offered: Float64Array;
  /** Each parcel's place among those that may change, or −1. */
  readonly #places: Int32Array;
  readonly #cut: MinCut;

  constructor(parcels: Parcels, evidence: Evidence) {
    const { count, xs, ys } = parcels;
    this.#parcels = parcels;
    this.#evidence = evidence;
    this.#perMetre = 1 / (evidence.scale.of(1, 1.5) + NOISE_IN_METRE * evidence.noise);
    this.labels = new Int32Array(count);
    this.#costs = new Float64Array(count).fill(Infinity);
    this.#places = new Int32Array(count).fill(-1);
    this.#grounds = xs.map((x, side) => evidence.plan.heightOf(LABEL.ground, x, ys[side]));
    this.#heights = new Float64Array(xs.length);
    this.#offered = new Float64Array(xs.length);
    this.#cut = new MinCut(count, xs.length);
  }

  #groundCost(parcel: number): number {
    const { nodes, firstNodes } = this.#parcels;
    const { plan, isOwn } = this.#evidence;
    let cost = 0;
    for (let at = firstNodes[parcel]; at < firstNodes[parcel + 1]; at++) {
      const seen = plan.seenLabels[nodes[at]];
      if (seen !== LABEL.ground) cost += seen === LABEL.none ? NODE.unseenGap * isOwn[nodes[at]] : NODE.wrongKind;
    }
    return cost;
  }

  #faceCost(parcel: number, label: number): number {
    const { nodes, firstNodes } = this.#parcels;
    const { plan, isOwn } = this.#evidence;
    const { seenLabels, seenX, seenY, seenZ } = plan;
    const { slopeX, slopeY, height, lowest, highest } = plan.faceOf(label);
    const across = this.#perMetre / Math.sqrt(1 + slopeX * slopeX + slopeY * slopeY);
    let cost = 0;
    for (let at = firstNodes[parcel]; at < firstNodes[parcel + 1]; at++) {
      const node = nodes[at];
      const seen = seenLabels[node];
      if (seen === label) continue;
      const own = slopeX * seenX[node] + slopeY * seenY[node] + height;
      if (Math.max(own - highest, lowest - own) * this.#perMetre > 1) cost += NODE.overrun;
      if (seen === LABEL.none) cost += NODE.unseenRoof * (1 - isOwn[node]);
      else cost += seen === LABEL.ground ? NODE.wrongKind : Math.min(NODE.most, Math.abs(own - seenZ[node]) * across);
    }
    return cost;
  }

  #fillHeights(into: Float64Array, parcel: number, label: number): void {
    const { firstSides, xs, ys } = this.#parcels;
    const face = label === LABEL.ground ? undefined : this.#evidence.plan.faceOf(label);
    for (let side = firstSides[parcel]; side < firstSides[parcel + 1]; side++)
      into[side] = face ? face.slopeX * xs[side] + face.slopeY * ys[side] + face.height : this.#grounds[side];
  }

  #fits(parcel: number, face: Face, wall: number, ceiling: number): boolean {
    const { firstSides, xs, ys } = this.#parcels;
    for (let side = firstSides[parcel]; side < firstSides[parcel + 1]; side++) {
      const height = face.slopeX * xs[side] + face.slopeY * ys[side] + face.height;
      if (height > ceiling || height < this.#grounds[side] + wall) return false;
    }
    return true;
  }

  /** Each parcel also takes the label if its points like that best so far. */
  offer(label: number, ceiling: number): Offer {
    const { plan, boxes, fallback, scale } = this.#evidence;
    const { count, boxes: own, perimeters } = this.#parcels;
    const face = plan.faceOf(label);
    const reach =
      label === fallback
        ? Infinity
        : Math.min(scale.of(REACH.most, 6), scale.of(REACH.least, 2) + Math.sqrt(face.points.length) / 4);
    const [left, front, right, back] = widened(boxes[label - LABEL.firstFace] ?? [0, 0, 0, 0], reach);
    const [offer, wall] = [{ label, parcels: [], costs: [] } as Offer, scale.of(LOWEST_WALL)];
    const dearest = BORDER.any + BORDER.wall + BORDER.metre * BORDER.tallWall;
    for (let parcel = 0; parcel < count; parcel++) {
      if (
        own[4 * parcel] > right ||
        own[4 * parcel + 2] < left ||
        own[4 * parcel + 1] > back ||
        own[4 * parcel + 3] < front
      )
        continue;
      if (label !== fallback && !this.#fits(parcel, face, wall, ceiling)) continue;
      const cost = label === LABEL.ground ? this.#groundCost(parcel) : this.#faceCost(parcel, label);
      // One that would lose more than all its borders could cost never has it.
      if (cost > this.#costs[parcel] + dearest * perimeters[parcel]) continue;
      offer.parcels.push(parcel);
      offer.costs.push(cost);
      if (cost < this.#costs[parcel]) this.#take(parcel, label, cost);
    }
    return offer;
  }

  #take(parcel: number, label: number, cost: number): void {
    this.labels[parcel] = label;
    this.#costs[parcel] = cost;
    this.#fillHeights(this.#heights, parcel, label);
  }

  /** Of a border whose two surfaces differ by these heights at its ends. */
  #borderCost(atStart: number, atEnd: number): number {
    const first = Math.abs(atStart) * this.#perMetre;
    const last = Math.abs(atEnd) * this.#perMetre;
    const walls = (Math.min(first, BORDER.lowWall) + Math.min(last, BORDER.lowWall)) / BORDER.lowWall;
    return (
      BORDER.any +
      (BORDER.wall * walls + BORDER.metre * (Math.min(first, BORDER.tallWall) + Math.min(last, BORDER.tallWall))) / 2
    );
  }

  /** Enters what the parcel's borders cost if it takes the label, or its neighbours do. */
  #addBorders(parcel: number, label: number): void {
    const { firstSides, nextSides, twins, owners, weights } = this.#parcels;
    const { labels } = this;
    const heights = this.#heights;
    const offered = this.#offered;
    const { costs } = this.#cut;
    const place = this.#places[parcel];
    this.#fillHeights(offered, parcel, label);
    for (let side = firstSides[parcel]; side < firstSides[parcel + 1]; side++) {
      const twin = twins[side];
      if (twin < 0 || this.#places[owners[twin]] > place) continue;
      const theirs = labels[owners[twin]];
      const other = this.#places[owners[twin]];
      const end = nextSides[side];
      const now =
        theirs === labels[parcel]
          ? 0
          : this.#borderCost(heights[side] - heights[nextSides[twin]], heights[end] - heights[twin]);
      const alone =
        theirs === label ? 0 : this.#borderCost(offered[side] - heights[nextSides[twin]], offered[end] - heights[twin]);
      costs[place] += weights[side] * (alone - now);
      if (other < 0) continue;
      const without = this.#borderCost(heights[side] - offered[side], heights[end] - offered[end]);
      costs[other] -= weights[side] * alone;
      this.#cut.link(place, other, weights[side] * Math.max(0, without + alone - now));
    }
  }

  expand({ label, parcels, costs }: Offer): void {
    const [places, cut, open] = [this.#places, this.#cut, [] as number[]];
    const dearest = BORDER.any + BORDER.wall + BORDER.metre * BORDER.tallWall;
    for (let at = 0; at < parcels.length; at++) {
      const loss = costs[at] - this.#costs[parcels[at]];
      if (this.labels[parcels[at]] === label || loss > dearest * this.#parcels.perimeters[parcels[at]]) continue;
      places[parcels[at]] = open.length;
      cut.costs[open.push(at) - 1] = loss + INERTIA;
    }
    cut.begin(open.length);
    for (const at of open) this.#addBorders(parcels[at], label);
    cut.solve();
    for (const at of open) {
      if (cut.isChosen(places[parcels[at]])) this.#take(parcels[at], label, costs[at]);
      places[parcels[at]] = -1;
    }
  }
}

export function labelParcels(parcels: Parcels, evidence: Evidence): Int32Array {
  const { plan, fallback, scale } = evidence;
  const labeller = new Labeller(parcels, evidence);
  const ceiling = plan.faces.reduce((most, { highest }) => Math.max(most, highest), 0) + scale.of(OVER_HIGHEST);
  const labels = new Set([fallback, ...plan.faces.map((_, at) => LABEL.firstFace + at)]);
  const offers = [...labels].map((label) => labeller.offer(label, ceiling));
  for (let round = 0; round < ROUNDS; round++) for (const offer of offers) labeller.expand(offer);
  return labeller.labels;
}
