// What stands free of the ground and the roofs: crowns, low clutter and the decks of bridges. Each is a closed slab, with a
// top and a bottom at every node.

import { ROLE } from './classes.js';
import { type Cloud, nodeOf } from './cloud.js';
import { LABEL, type Plan } from './plan.js';
import { blurred, dilated, eroded, over, product, shifted } from './raster.js';
import { KIND } from './records.js';
import { NODES, type Scale } from './scale.js';

export interface Slab {
  kind: number;
  /** Positive within its outline. */
  inside: Float32Array;
  top: Float32Array;
  bottom: Float32Array;
  /** Of clutter: the share of its points that are vegetation. */
  green?: Float32Array;
  colors: Uint32Array;
}

/** In metres: points lower than the first are part of the ground, and those higher than the second are crowns. */
const CLUTTER = { lowest: 0.45, highest: 2.6 };
/** In metres: points this near over a roof are its chimneys and aerials. */
const OVER_ROOF = 2;
/** In metres: clutter is sunk into the ground, so that no gap shows under it on a slope. */
const SUNK = 0.12;
const DECK_THICKNESS = 0.6;
/** The share of the nodes around that must have points. A wire or a lamp post has less. */
const COVERED = { crown: 0.42, clutter: 0.5, deck: 0.5 };
/** Of a crown's height over the ground: the share that is clear below it. */
const TRUNK = 0.28;
/** Of the height of the tallest crown near: what is lower is understorey. */
const UNDERSTOREY = 0.45;
/** In metres: how far a crown goes on below its points. */
const UNSEEN_BELOW = 2;
/** Of a crown's depth: the share that lies below its widest girth. */
const BELLY = 0.38;

/** The points of one kind of slab, node by node. */
class Samples {
  readonly has = new Float32Array(NODES);
  readonly top = new Float32Array(NODES);
  readonly bottom = new Float32Array(NODES);
  readonly green = new Float32Array(NODES);
  readonly colors = new Uint32Array(NODES);
  count = 0;

  add(cloud: Cloud, point: number, node: number): void {
    const z = cloud.z[point];
    if (!this.has[node] || z < this.bottom[node]) this.bottom[node] = z;
    if (!this.has[node] || z > this.top[node]) {
      this.top[node] = z;
      if (cloud.colors.length > 0) this.colors[node] = cloud.colors[point];
    }
    if (cloud.roles[point] === ROLE.vegetation) this.green[node] = 1;
    this.has[node] = 1;
    this.count++;
  }

  /** Of values that are 0 at the nodes without points. */
  meanOf(values: Float32Array, radius: number, cover = blurred(this.has, radius)): Float32Array {
    const means = blurred(values, radius);
    for (let node = 0; node < NODES; node++) means[node] /= Math.max(cover[node], 1e-3);
    return means;
  }
}

/** In place. Shrubs at the foot of a tree would join its crown with a curtain. */
function dropUnderstorey({ has, top, bottom }: Samples, under: Float32Array, radius: number): void {
  const tallest = dilated(top, radius);
  for (let node = 0; node < NODES; node++)
    if (top[node] - under[node] < UNDERSTOREY * (tallest[node] - under[node])) has[node] = top[node] = bottom[node] = 0;
}

function crownsOf(samples: Samples, under: Float32Array, scale: Scale): Slab {
  const radius = Math.round(scale.of(0.6, 1));
  dropUnderstorey(samples, under, 3 * radius);
  const cover = blurred(samples.has, radius);
  // Pulses go some way into a crown, so its outside is over the highest of them.
  const top = samples.meanOf(product(dilated(samples.top, 1), samples.has), radius, cover);
  const bottom = samples.meanOf(samples.bottom, 2 * radius);
  const inside = shifted(cover, -COVERED.crown);
  const depth = blurred(over(inside, 0), radius + 1);
  const unseen = scale.of(UNSEEN_BELOW);
  for (let node = 0; node < NODES; node++) {
    if (inside[node] <= 0) continue;
    const clear = under[node] + TRUNK * (top[node] - under[node]);
    const lowest = Math.min(top[node] - 1, Math.max(clear, bottom[node] - unseen * depth[node]));
    const girth = lowest + BELLY * (top[node] - lowest);
    // In section it is an ellipse.
    const outward = 1 - Math.min(1, inside[node] / (1 - COVERED.crown));
    const fullness = Math.sqrt(Math.max(0.01, 1 - outward * outward));
    top[node] = girth + fullness * (top[node] - girth);
    bottom[node] = girth - fullness * (girth - lowest);
  }
  return { kind: KIND.crown, inside, top, bottom, colors: samples.colors };
}

function clutterOf(samples: Samples, under: Float32Array, scale: Scale): Slab {
  const cover = blurred(samples.has, 1);
  const top = samples.meanOf(samples.top, 1, cover);
  const inside = shifted(cover, -COVERED.clutter);
  for (let node = 0; node < NODES; node++)
    top[node] = under[node] + (top[node] - under[node]) * Math.min(1, 0.75 + inside[node]);
  return {
    kind: KIND.clutter,
    inside,
    top,
    bottom: shifted(under, -scale.of(SUNK)),
    green: samples.meanOf(samples.green, 1, cover),
    colors: samples.colors,
  };
}

function decksOf(samples: Samples, scale: Scale): Slab {
  // Cars leave gaps in a deck, and railings stand on it.
  const whole = dilated(eroded(dilated(samples.has, 3), 3), 1);
  const cover = blurred(samples.has, 1);
  const [top, far] = [samples.meanOf(samples.bottom, 1, cover), samples.meanOf(samples.bottom, 3)];
  for (let node = 0; node < NODES; node++) if (cover[node] < 0.1) top[node] = far[node];
  const inside = shifted(blurred(whole, 1), -COVERED.deck);
  return { kind: KIND.deck, inside, top, bottom: shifted(top, -scale.of(DECK_THICKNESS, 0.3)), colors: samples.colors };
}

/** The height of the surface at each node, and of the top of what belongs to a roof there. */
function heightsOf(plan: Plan, overRoof: number): [under: Float32Array, roofs: Float32Array] {
  const [under, roofs] = [new Float32Array(NODES), new Float32Array(NODES)];
  for (let node = 0; node < NODES; node++) {
    const label = plan.labels[node];
    under[node] = label <= LABEL.ground ? plan.ground[node] : plan.heightOf(label, node);
    roofs[node] = label >= LABEL.freeRoof ? under[node] + overRoof : -Infinity;
  }
  return [under, roofs];
}

function sampleDecks(cloud: Cloud): Samples {
  const decks = new Samples();
  for (let point = cloud.roles.indexOf(ROLE.bridge); point >= 0; point = cloud.roles.indexOf(ROLE.bridge, point + 1))
    decks.add(cloud, point, nodeOf(cloud, point));
  return decks;
}

interface Sorting {
  decks: Samples;
  /** From `heightsOf`. */
  under: Float32Array;
  roofs: Float32Array;
  /** In voxels: the heights of clutter. */
  lowest: number;
  highest: number;
}

/** Sorts the points that stand free by their height over what is under them. */
function sampleFree(
  cloud: Cloud,
  crowns: Samples,
  clutter: Samples,
  { decks, under, roofs, lowest, highest }: Sorting,
): void {
  for (let point = 0; point < cloud.count; point++) {
    const role = cloud.roles[point];
    if (role !== ROLE.unknown && role !== ROLE.vegetation) continue;
    const node = nodeOf(cloud, point);
    const height = cloud.z[point] - (decks.has[node] ? decks.bottom : under)[node];
    if (cloud.z[point] < roofs[node] || height < lowest) continue;
    if (height > highest || !decks.has[node]) (height > highest ? crowns : clutter).add(cloud, point, node);
  }
}

export function findSlabs(cloud: Cloud, plan: Plan, scale: Scale): Slab[] {
  const [under, overRoofs] = heightsOf(plan, scale.of(OVER_ROOF));
  const [crowns, clutter, decks] = [new Samples(), new Samples(), sampleDecks(cloud)];
  const [lowest, highest] = [scale.of(CLUTTER.lowest), scale.of(CLUTTER.highest)];
  // Points on a facade or a balcony lie beside a roof and below it.
  sampleFree(cloud, crowns, clutter, { decks, under, roofs: dilated(overRoofs, 1), lowest, highest });
  return [
    ...(crowns.count > 0 ? [crownsOf(crowns, under, scale)] : []),
    ...(clutter.count > 0 ? [clutterOf(clutter, under, scale)] : []),
    ...(decks.count > 0 ? [decksOf(decks, scale)] : []),
  ];
}
