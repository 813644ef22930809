// What covers each node of a region: ground or water, and perhaps a roof.

import { ROLE } from '../classes.js';
import { type Cloud, nodeOf } from '../cloud.js';
import { areasOf, blurred, dilated, eroded, stepFrom } from '../raster.js';
import { NODES, type Scale, SIDE } from '../scale.js';
import { COVER, IS } from './cells.js';
import type { Surroundings } from './surroundings.js';

/** In metres: how far the ground runs on beyond the points. */
const APRON = 3.2;
/** In voxels, so that the apron stays within the margin. */
const MOST_APRON = 12;
/** How many times more of an unseen area's rim must be roof than ground, for it to be roof. */
const MOSTLY_ROOFS = 12;
/** In nodes. A smaller gap by the water is the shadow of something on the bank. */
const LEAST_WATER = 12;
/** Slate and glass return few pulses. A roof point is lone if under this share of the nodes round it have points. */
const DARK = { cover: 0.25, leastPoints: 4, reachInMetres: 3 };

function anyPoints({ starts }: Cloud): Float32Array {
  const has = new Float32Array(NODES);
  for (let node = 0; node < NODES; node++) has[node] = starts[node] < starts[node + 1] ? 1 : 0;
  return has;
}

/** Gives the four nodes round each point of the ground or the water its cover. Ground has the last word. */
function seeCover(flags: Uint8Array, { count, x, y, roles }: Cloud, waterLevels: Float32Array): void {
  for (let point = 0; point < count; point++) {
    const isGround = roles[point] === ROLE.ground;
    if (!isGround && roles[point] !== ROLE.water) continue;
    if (x[point] < 0 || y[point] < 0 || x[point] >= SIDE - 1 || y[point] >= SIDE - 1) continue;
    for (let corner = 0; corner < 4; corner++) {
      const node = ((y[point] | 0) + (corner >> 1)) * SIDE + (x[point] | 0) + (corner & 1);
      if (isGround) flags[node] = COVER.ground | IS.seen;
      else if (flags[node] === 0 && !Number.isNaN(waterLevels[node])) flags[node] = COVER.water | IS.seen;
    }
  }
}

/** In place: the roof spreads from these nodes over unseen ones, so many steps far. */
function spreadRoof(flags: Uint8Array, isUnseen: Uint8Array, from: number[], steps: number): void {
  for (let front = from, step = 0; step < steps && front.length > 0; step++) {
    const next: number[] = [];
    for (const node of front) {
      for (let way = 0; way < 4; way++) {
        const other = stepFrom(node, way, SIDE);
        if (other < 0 || !isUnseen[other] || flags[other] & IS.built) continue;
        flags[other] = COVER.ground | IS.built;
        next.push(other);
      }
    }
    front = next;
  }
}

/** An unseen area is a dark roof if it has lone roof points or lies among roofs. Otherwise it is a shadow, or water. */
function coverUnseen(
  flags: Uint8Array,
  isUnseen: Uint8Array,
  isLone: (node: number) => boolean,
  waterLevels: Float32Array,
  scale: Scale,
): void {
  for (const area of areasOf(isUnseen)) {
    const lone = new Set<number>();
    let [onGround, onRoofs] = [0, 0];
    for (const node of area) {
      for (let way = 0; way < 4; way++) {
        const other = stepFrom(node, way, SIDE);
        if (other < 0 || isUnseen[other]) continue;
        if (!(flags[other] & IS.built)) onGround++;
        else if (++onRoofs && isLone(other)) lone.add(other);
      }
    }
    const isRoof = onRoofs > MOSTLY_ROOFS * onGround;
    for (const node of area) {
      const isWater = area.length >= LEAST_WATER && !Number.isNaN(waterLevels[node]);
      flags[node] = isRoof ? COVER.ground | IS.built : isWater ? COVER.water : COVER.ground;
    }
    if (lone.size >= DARK.leastPoints)
      spreadRoof(flags, isUnseen, [...lone], scale.of(DARK.reachInMetres) * Math.SQRT2);
  }
}

/** In place: each node takes the cover that most of those round it have, so that a shore is not ragged. */
function smoothShores(flags: Uint8Array, waterLevels: Float32Array): void {
  const isWater = new Float32Array(NODES);
  for (let node = 0; node < NODES; node++) isWater[node] = (flags[node] & COVER.bits) === COVER.water ? 1 : 0;
  if (!isWater.includes(1)) return;
  const share = blurred(isWater, 1);
  for (let node = 0; node < NODES; node++) {
    if ((flags[node] & COVER.bits) === COVER.outside) continue;
    const cover = share[node] > 0.5 && !Number.isNaN(waterLevels[node]) ? COVER.water : COVER.ground;
    flags[node] = (flags[node] & ~COVER.bits) | cover;
  }
}

/** Each node's flags. `hasRoof` has a 1 at the nodes with a roof's point. */
export function findCover(
  cloud: Cloud,
  hasRoof: Float32Array,
  { box, isEnclosed, waterLevels }: Surroundings,
  scale: Scale,
): Uint8Array {
  const [flags, isUnseen, hasPoints] = [new Uint8Array(NODES), new Uint8Array(NODES), anyPoints(cloud)];
  seeCover(flags, cloud, waterLevels);
  // A roof runs on between its points, even if pulses reach the ground there through glass.
  const isBuilt = eroded(dilated(hasRoof, 1), 1);
  const isNear = dilated(hasPoints, Math.min(MOST_APRON, Math.ceil(scale.of(APRON, 2))));
  const [left, front, right, back] = box;
  for (let y = 0, node = 0; y < SIDE; y++) {
    for (let x = 0; x < SIDE; x++, node++) {
      if (x < left || x > right || y < front || y > back || isNear[node] + isEnclosed[node] === 0)
        flags[node] = COVER.outside;
      else if (isBuilt[node] > 0) flags[node] = COVER.ground | IS.built;
      else isUnseen[node] = Number(flags[node] === 0);
    }
  }
  const cover = blurred(hasPoints, 2, 1);
  coverUnseen(flags, isUnseen, (node) => cover[node] < DARK.cover, waterLevels, scale);
  smoothShores(flags, waterLevels);
  return flags;
}

/** For each node, the colour of one of its points of the ground or the water, or 0. */
export function colorsOfCover(cloud: Cloud): Uint32Array {
  const colors = new Uint32Array(NODES);
  for (let point = 0; point < cloud.colors.length; point++)
    if (cloud.roles[point] === ROLE.ground || cloud.roles[point] === ROLE.water)
      colors[nodeOf(cloud, point)] = cloud.colors[point];
  return colors;
}
