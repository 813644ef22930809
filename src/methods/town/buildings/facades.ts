// Where a facade was scanned, its wall stands on those points, and not under the tip of the eaves.

import { quantile } from '../../../math/statistics.js';
import { NO_FACE, type Roofs } from '../roofs.js';
import type { Scale } from '../scale.js';
import type { Line } from './line.js';

/** In metres: how far behind the eaves a facade is looked for, and how far below the roof its points lie. */
const OVERHANG = 0.8;
const BELOW_ROOF = 1.5;
/** A facade has this many points, and this many for each voxel of its length. */
const LEAST_POINTS = 6;
const LEAST_DENSITY = 1.5;
/** The share of a facade's points that lie behind its wall. Windows are set back. */
const BEHIND_WALL = Number(process.env.BW ?? 0.65);
/** In voxels. Steps of this length meet every node, whichever way a line runs. */
const STRIDE = 0.7;

/** The offsets from the line of the points that lie on no roof and well below one. */
function facadeOffsets(line: Line, { cloud, faceOf, tops }: Roofs, reach: number, drop: number): number[] {
  const offsets: number[] = [];
  const nodes = new Set<number>();
  for (let place = line.from; place <= line.to; place += STRIDE) {
    for (let across = -reach; across <= reach; across += STRIDE) {
      const x = Math.round(line.xAt(place) - across * line.alongY);
      const y = Math.round(line.yAt(place) + across * line.alongX);
      if (x >= 0 && y >= 0 && x < cloud.side && y < cloud.side) nodes.add(y * cloud.side + x);
    }
  }
  for (const node of nodes) {
    for (let point = cloud.starts[node]; point < cloud.starts[node + 1]; point++) {
      if (faceOf[point] > NO_FACE || cloud.z[point] > tops[node] - drop) continue;
      const place = line.placeOf(cloud.x[point], cloud.y[point]);
      if (place > line.from && place < line.to) offsets.push(line.offsetOf(cloud.x[point], cloud.y[point]));
    }
  }
  return offsets;
}

export function moveToFacade(line: Line, roofs: Roofs, scale: Scale): void {
  if (line.pair) return;
  const offsets = facadeOffsets(line, roofs, scale.of(OVERHANG, 1), scale.of(BELOW_ROOF, 2));
  if (offsets.length < Math.max(LEAST_POINTS, LEAST_DENSITY * line.length)) return;
  const shift = quantile(offsets, BEHIND_WALL);
  line.x -= shift * line.alongY;
  line.y += shift * line.alongX;
}
