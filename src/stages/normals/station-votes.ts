// Where the densities show a scanner's station, all that it saw faces it.

import type { Vector } from '../../core/bounds.js';
import { worldPlace } from '../../core/lattice.js';
import { dot, moved, vectorAt } from '../../math/vectors.js';
import { type GroupGraph, SUMS } from './group-graph.js';
import type { Scene } from './scene.js';
import { likelyStations } from './station.js';
import { countSeen } from './viewpoints.js';

const PATCHES = 300;
/** Its place is not known well enough for a full vote on what it sees at a lower cosine. */
const SURE_COSINE = 0.3;

/** For each group: its centres, negative if they face away. Undefined if there is no such station. `origin` is that of the sums. */
export function stationVotes(
  tiles: GroupGraph[],
  scene: Scene,
  voxel: number,
  origin: Vector,
): Map<number, number> | undefined {
  const discs = scene.spread(PATCHES);
  const likely = likelyStations(discs.map((disc) => scene.patchAt(disc)));
  if (likely.length === 0) return undefined;
  const shown = likely.map((place) => countSeen(scene, place, discs));
  const found = likely[shown.indexOf(Math.max(...shown))];
  const station = found.map((place, axis) => worldPlace(place, voxel) - origin[axis]) as Vector;
  const votes = new Map<number, number>();
  for (const { sums } of tiles) {
    for (let row = 0; row < sums.length; row += SUMS.length) {
      const count = sums[row + SUMS.count];
      const [normal, place] = [SUMS.normal, SUMS.place].map((at) => vectorAt(sums.subarray(row + at), 0));
      const range = Math.hypot(...moved(station, place, -1 / count));
      const cosine = (dot(normal, station) - sums[row + SUMS.flux]) / count / range;
      votes.set(votes.size, count * Math.max(-1, Math.min(1, cosine / SURE_COSINE)) || 0);
    }
  }
  return votes;
}
