// Where the survey names neither, tells bridges from roofs. A deck is level, and spans water or is too slender for a building.

import { meanOf, quantile } from '../../../math/statistics.js';
import { ROLE } from '../classes.js';
import { type Cloud, nodeOf } from '../cloud.js';
import { type Face, heightOn } from '../planes.js';
import { NO_ROOF, type Roofs } from '../roofs.js';
import { type Scale, SIDE } from '../scale.js';
import { groundAt } from './ground.js';
import type { Surroundings } from './surroundings.js';

/** In metres: how far to each side the water is looked for, and how far from the deck its railings reach. */
const BESIDE = 12;
const RAILING = 1.5;
const STEEPEST_DECK = 0.15;
/** Of a deck's points: the share that lie between waters. Its ends are over the banks. */
const OVER_WATER = 0.4;
/** A span is long and slender, and higher than it is wide. The lengths are in metres. */
const SPAN = { shortest: 25, slenderness: 6, clearance: 4.5, tallness: 1.5 };
/** Within this many voxels of a span there are few roof points but its own. */
const ALONE = { reach: 3, most: 1.4 };
const DIRECTIONS = [
  [1, 0],
  [0, 1],
  [Math.SQRT1_2, Math.SQRT1_2],
  [Math.SQRT1_2, -Math.SQRT1_2],
];

/** The level of the water on both sides of the face, or NaN. */
function waterUnder({ points }: Face, { x, y }: Cloud, { waterLevelAt }: Surroundings, beside: number): number {
  const levels = points.flatMap((point) =>
    DIRECTIONS.map(([east, north]) =>
      Math.min(
        waterLevelAt(x[point] + beside * east, y[point] + beside * north),
        waterLevelAt(x[point] - beside * east, y[point] - beside * north),
      ),
    )
      .filter(Number.isFinite)
      .slice(0, 1),
  );
  return levels.length > OVER_WATER * points.length ? quantile(levels, 0.5) : Number.NaN;
}

/** The nodes within `reach` of the given, along the axes. */
function nodesRound(nodes: number[], reach: number): Set<number> {
  return new Set(nodes.flatMap((node) => [node, node - reach, node + reach, node - reach * SIDE, node + reach * SIDE]));
}

function isSpan({ points }: Face, { cloud, faceOf }: Roofs, ground: Float32Array, scale: Scale): boolean {
  const { x, y, z, starts } = cloud;
  const [middleX, middleY] = [x, y].map((places) => meanOf(points.map((point) => places[point])));
  const radii = points.map((point) => Math.hypot(x[point] - middleX, y[point] - middleY));
  const length = 2 * quantile(radii, 0.99);
  const nodes = points.map((point) => nodeOf(cloud, point));
  const width = new Set(nodes).size / length;
  if (length < Math.max(scale.of(SPAN.shortest), SPAN.slenderness * width)) return false;
  const clearance = meanOf(points.map((point) => z[point] - groundAt(ground, x[point], y[point])));
  let roofsRound = 0;
  for (const node of nodesRound(nodes, ALONE.reach))
    for (let point = starts[node]; point < starts[node + 1]; point++) roofsRound += Number(faceOf[point] >= 0);
  return (
    clearance > Math.max(scale.of(SPAN.clearance), SPAN.tallness * width) && roofsRound < ALONE.most * points.length
  );
}

/** In place: the points of decks leave the roofs, and get the role of a bridge. The water runs on under them. */
export function markBridges(all: Cloud, roofs: Roofs, ground: Float32Array, around: Surroundings, scale: Scale): void {
  const { cloud, faces, faceOf } = roofs;
  for (const face of faces) {
    if (faceOf[face.points[0]] === NO_ROOF || Math.hypot(face.slopeX, face.slopeY) > STEEPEST_DECK) continue;
    const level = waterUnder(face, cloud, around, scale.of(BESIDE));
    if (Number.isNaN(level) && !isSpan(face, roofs, ground, scale)) continue;
    const own = face.points.map((point) => nodeOf(cloud, point));
    for (const node of nodesRound(own, 1)) {
      if (!Number.isNaN(level)) around.waterLevels[node] = level;
      for (let point = cloud.starts[node]; point < cloud.starts[node + 1]; point++) faceOf[point] = NO_ROOF;
      for (let point = all.starts[node]; point < all.starts[node + 1]; point++)
        if (Math.abs(all.z[point] - heightOn(face, all.x[point], all.y[point])) < scale.of(RAILING))
          all.roles[point] = ROLE.bridge;
    }
  }
}
