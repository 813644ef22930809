// What stands free of the ground and the roofs: crowns, low clutter and the decks of bridges. Each is a closed slab, with a
// top and a bottom at every node.

import { ROLE } from './classes.js';
import { type Cloud, nodeOf } from './cloud.js';
import { LABEL, type Plan } from './plan.js';
import { blurred, dilated, eroded, product } from './raster.js';
import { KIND } from './record.js';
import { NODES, type Scale } from './scale.js';

export interface Slab {
  kind: number;
  /** Positive within its outline. */
  inside: Float32Array;
  top: Float32Array;
  bottom: Float32Array;
  /** A 1 where its points are vegetation. */
  isGreen: Float32Array;
  colors: Uint32Array;
}

/** In metres: points lower than the first are part of the ground, and those higher than the second are crowns. */
const CLUTTER = { lowest: 0.45, highest: 2.6 };
/** In metres: points this near over a roof are its chimneys and aerials. */
const OVER_ROOF = 2;
const DECK_THICKNESS = 0.6;
/** The share of the nodes around that must have points. A wire or a lamp post has less. */
const COVERED = { crown: 0.42, clutter: 0.5, deck: 0.5 };
/** Of a crown's height over the ground: the share that is clear below it. */
const TRUNK = 0.28;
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

function crownsOf(samples: Samples, under: Float32Array, scale: Scale): Slab {
  const radius = Math.round(scale.of(0.6, 1));
  const cover = blurred(samples.has, radius);
  // Pulses go some way into a crown, so its outside is over the highest of them.
  const top = samples.meanOf(product(dilated(samples.top, 1), samples.has), radius, cover);
  const wide = blurred(samples.has, 2 * radius);
  const bottom = samples.meanOf(samples.bottom, 2 * radius, wide);
  const inside = cover.map((share) => share - COVERED.crown);
  const depth = blurred(
    inside.map((value) => Number(value > 0)),
    radius + 1,
  );
  for (let node = 0; node < NODES; node++) {
    if (inside[node] < -COVERED.crown / 1.01) continue;
    const clear = under[node] + TRUNK * (top[node] - under[node]);
    const lowest = Math.min(top[node] - 1, Math.max(clear, bottom[node] - scale.of(1.5) * depth[node]));
    const girth = lowest + BELLY * (top[node] - lowest);
    // It is round like an ellipse, from thin at its outline.
    const fullness = Math.sqrt(Math.max(0.02, Math.min(1, (depth[node] - 0.3) / 0.65)));
    top[node] = girth + fullness * (top[node] - girth);
    bottom[node] = girth - fullness * (girth - lowest);
  }
  return { kind: KIND.crown, inside, top, bottom, isGreen: new Float32Array(NODES).fill(1), colors: samples.colors };
}

function clutterOf(samples: Samples, under: Float32Array): Slab {
  const cover = blurred(samples.has, 1);
  const top = samples.meanOf(samples.top, 1, cover);
  const inside = cover.map((share) => share - COVERED.clutter);
  for (let node = 0; node < NODES; node++)
    top[node] = under[node] + (top[node] - under[node]) * Math.min(1, 0.75 + inside[node]);
  const isGreen = samples.meanOf(samples.green, 2).map(Math.round);
  return { kind: KIND.clutter, inside, top, bottom: under, isGreen, colors: samples.colors };
}

function decksOf(samples: Samples, scale: Scale): Slab {
  // Cars leave gaps in a deck, and railings stand on it.
  const whole = dilated(eroded(dilated(samples.has, 3), 3), 1);
  const [near, far] = [samples.meanOf(samples.bottom, 1), samples.meanOf(samples.bottom, 3)];
  const cover = blurred(samples.has, 1);
  const top = near.map((height, node) => (cover[node] > 0.1 ? height : far[node]));
  const inside = blurred(whole, 1).map((share) => share - COVERED.deck);
  const bottom = top.map((height) => height - scale.of(DECK_THICKNESS, 0.3));
  return { kind: KIND.deck, inside, top, bottom, isGreen: new Float32Array(NODES), colors: samples.colors };
}

export function findSlabs(cloud: Cloud, plan: Plan, scale: Scale): Slab[] {
  const under = new Float32Array(NODES).map((_, node) => plan.heightOf(plan.labels[node], node));
  const [crowns, clutter, decks] = [new Samples(), new Samples(), new Samples()];
  const [lowest, highest, overRoof] = [scale.of(CLUTTER.lowest), scale.of(CLUTTER.highest), scale.of(OVER_ROOF)];
  for (let point = 0; point < cloud.count; point++)
    if (cloud.roles[point] === ROLE.bridge) decks.add(cloud, point, nodeOf(cloud, point));
  // Points on a facade or a balcony lie beside a roof and below it.
  const roofs = dilated(
    under.map((height, node) => (plan.labels[node] >= LABEL.freeRoof ? height + overRoof : -Infinity)),
    1,
  );
  for (let point = 0; point < cloud.count; point++) {
    const role = cloud.roles[point];
    if (role !== ROLE.unknown && role !== ROLE.vegetation) continue;
    const node = nodeOf(cloud, point);
    const height = cloud.z[point] - (decks.has[node] ? decks.bottom[node] : under[node]);
    if (cloud.z[point] < roofs[node] || height < lowest) continue;
    if (height > highest) crowns.add(cloud, point, node);
    else if (!decks.has[node]) clutter.add(cloud, point, node);
  }
  return [
    ...(crowns.count > 0 ? [crownsOf(crowns, under, scale)] : []),
    ...(clutter.count > 0 ? [clutterOf(clutter, under)] : []),
    ...(decks.count > 0 ? [decksOf(decks, scale)] : []),
  ];
}
