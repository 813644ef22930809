// The decks of bridges. One that passes under another is not seen there, and is drawn on from both sides.

import { ROLE } from '../classes.js';
import { type Cloud, nodeOf } from '../cloud.js';
import { dilated, eroded, stepFrom } from '../raster.js';
import { NODES, type Scale, SIDE } from '../scale.js';
import { Samples } from './samples.js';

/** In voxels: half the widest gap that a car leaves in a deck. */
const GAP = 3;
/** In metres: the least height between two decks, and the most that one deck rises across a crossing or between two nodes. */
const HEADROOM = 2.5;
const MOST_RISE = { crossing: 2, step: 0.7 };
/** In voxels: how far to each side a lower deck is looked for. It is within a region's margin. */
const FARTHEST = 30;
/** For each of some directions through half a turn, the node that lies so many voxels along it. */
const WAYS = Array.from({ length: 16 }, (_, at) => (at * Math.PI) / 16).map((angle) =>
  Array.from({ length: FARTHEST + 1 }, (_, steps) => Math.round(steps * Math.sin(angle)) * SIDE + Math.round(steps * Math.cos(angle))),
);

export function sampleDecks(cloud: Cloud): Samples {
  const decks = new Samples();
  for (let point = cloud.roles.indexOf(ROLE.bridge); point >= 0; point = cloud.roles.indexOf(ROLE.bridge, point + 1))
    decks.add(cloud, point, nodeOf(cloud, point));
  return decks;
}

/** Railings and lamps stand on a deck, and pulses hit its side. The median of the lowest points round a node passes over both. */
function heightRound({ has, bottom }: Samples, node: number): number {
  for (let reach = 1; reach <= GAP; reach++) {
    const heights: number[] = [];
    for (let row = node - reach * SIDE; row <= node + reach * SIDE; row += SIDE)
      for (let other = row - reach; other <= row + reach; other++) if (has[other]) heights.push(bottom[other]);
    if (heights.length > 0) return heights.sort((a, b) => a - b)[heights.length >> 1];
  }
  return Number.NaN;
}

/** How many steps from the node the first deck lies that is well below its own, or 0 if its own ends at none. */
function stepsToLower(tops: Float32Array, node: number, way: number[], sign: number, headroom: number): number {
  for (let steps = 1, gap = 0; steps <= FARTHEST && gap <= GAP; steps++) {
    const top = tops[node + sign * way[steps]];
    if (top < tops[node] - headroom) return steps;
    if (!(top > -Infinity)) gap++;
  }
  return 0;
}

function hiddenDecks(tops: Float32Array, nodes: number[], scale: Scale): Float32Array {
  const hidden = new Float32Array(NODES).fill(Number.NaN);
  for (const node of nodes) {
    for (const way of WAYS) {
      const ahead = stepsToLower(tops, node, way, 1, scale.of(HEADROOM));
      const behind = ahead && stepsToLower(tops, node, way, -1, scale.of(HEADROOM));
      const [one, other] = [tops[node + way[ahead]], tops[node - way[behind]]];
      if (behind === 0 || Math.abs(one - other) > scale.of(MOST_RISE.crossing)) continue;
      hidden[node] = (behind * one + ahead * other) / (ahead + behind);
      break;
    }
  }
  return hidden;
}

/** In place: what is seen of the hidden decks leaves `tops` and joins them. */
function joinSeenParts(hidden: Float32Array, tops: Float32Array, front: number[], step: number): void {
  for (const node of front) {
    for (let way = 0; way < 4; way++) {
      const other = stepFrom(node, way, SIDE);
      if (!(Math.abs(tops[other] - hidden[node]) < step && Number.isNaN(hidden[other]))) continue;
      [hidden[other], tops[other]] = [tops[other], Number.NaN];
      front.push(other);
    }
  }
}

export function findDecks(samples: Samples, scale: Scale): { deck: Float32Array; lowerDeck: Float32Array } {
  const whole = eroded(dilated(samples.has, GAP), GAP);
  const deck = whole.map((isDeck, node) => (isDeck ? heightRound(samples, node) : Number.NaN));
  const nodesOf = (heights: Float32Array, among: number[]): number[] =>
    among.filter((node) => !Number.isNaN(heights[node]));
  const nodes = nodesOf(deck, [...deck.keys()]);
  const lowerDeck = hiddenDecks(deck, nodes, scale);
  joinSeenParts(lowerDeck, deck, nodesOf(lowerDeck, nodes), scale.of(MOST_RISE.step));
  return { deck, lowerDeck };
}
