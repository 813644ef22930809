// Sorts what stands free of the ground and the roofs into low clutter and crowns, and gives clutter its shape.

import { ROLE } from '../classes.js';
import type { Cloud } from '../cloud.js';
import { blurred } from '../raster.js';
import { NODES, type Scale } from '../scale.js';
import { IS } from './cells.js';
import { Samples } from './samples.js';

/** In metres: points lower than the first are part of the ground, and those higher than the second are crowns. */
const CLUTTER = { lowest: 0.45, highest: 2.6 };
/** In metres: points this near over a roof are its chimneys and aerials. */
const OVER_ROOF = 2;
/** The share of the nodes around that must have points. A wire or a lamp post has less. */
const COVERED = 0.5;

/** Clutter is undergrowth where crowns cover that share of the ground within so many metres. A car under a street's trees has less. */
const UNDERGROWTH = { canopy: 0.45, reach: 8 };

export interface Below {
  /** For each node, the height of the ground, the water or a deck. */
  under: Float32Array;
  decks: Samples;
  /** That of the highest roof at it or beside it, or 0. Points on a facade or a balcony lie beside a roof and below it. */
  roofs: Float32Array;
}

export function sampleStanding(
  cloud: Cloud,
  { under, decks, roofs }: Below,
  scale: Scale,
): { crowns: Samples; clutter: Samples } {
  const [crowns, clutter] = [new Samples(), new Samples()];
  const [lowest, highest, overRoof] = [scale.of(CLUTTER.lowest), scale.of(CLUTTER.highest), scale.of(OVER_ROOF)];
  const { starts, roles, z } = cloud;
  for (let node = 0; node < NODES; node++) {
    for (let point = starts[node]; point < starts[node + 1]; point++) {
      if (roles[point] !== ROLE.unknown && roles[point] !== ROLE.vegetation) continue;
      const height = z[point] - (decks.has[node] ? decks.bottom : under)[node];
      if (height < lowest || (roofs[node] > 0 && z[point] < roofs[node] + overRoof)) continue;
      if (height > highest) crowns.add(cloud, point, node);
      else if (!decks.has[node]) clutter.add(cloud, point, node);
    }
  }
  return { crowns, clutter };
}

/** The tops of cars, hedges and the like. The flags of those that are mostly vegetation get `green`. */
export function findClutter(samples: Samples, crowns: Samples, flags: Uint8Array, scale: Scale): Float32Array {
  const canopy = blurred(crowns.has, Math.round(scale.of(UNDERGROWTH.reach, 2)));
  const cover = blurred(samples.has, 1);
  const [top, green] = [samples.top, samples.green].map((values) => samples.meanOf(values, 1, cover));
  for (let node = 0; node < NODES; node++) {
    if (cover[node] <= COVERED) top[node] = Number.NaN;
    else if (green[node] > 0.5 || canopy[node] > UNDERGROWTH.canopy) flags[node] |= IS.green;
  }
  return top;
}
