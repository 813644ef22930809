// Follows the margins of passes: forwards to what changed points invalidate, and backwards to the points that a region needs.

import { LEAF } from '../core/kernel-constants.js';
import { scaleOf } from '../core/lattice.js';
import { type Area, hullOf, inWholeBricks, Region, widened } from '../core/region.js';
import type { TilePass } from '../engine/tiles.js';

export type Reach = Pick<TilePass, 'voxel' | 'margin' | 'map' | 'roles' | 'level'>;

/** The levels of a pass, each with its margin as a length, and the parts of an area where it has work. */
export function levelsOf({ voxel, margin, map, roles = LEAF, level: only }: Reach): {
  level: number;
  length: number;
  partsOf(area: Area): Area[];
}[] {
  return (only === undefined ? (map?.levels ?? [0]) : [only]).map((level) => {
    const region = map?.regionOf(level, roles);
    const partsOf = (area: Area): Area[] => (region === null ? [] : (region?.partsOf(area) ?? [area]));
    return { level, length: margin.plan * voxel * scaleOf(level), partsOf };
  });
}

/** Where the result of a pass can change, if its input in the area does. */
export function invalidatedBy(area: Area, reach: Reach): Area {
  const spread = levelsOf(reach).flatMap(({ level, length, partsOf }) =>
    partsOf(widened(area, length)).map((part) => inWholeBricks(part, reach.voxel, level)),
  );
  return hullOf([area, ...spread]);
}

/** Where the points lie that the results of these passes in the region depend on. */
export function neededFor({ areas }: Region, reaches: Reach[]): Region {
  const spread = (needed: Area, reach: Reach): Area[] =>
    levelsOf(reach).flatMap(({ level, length, partsOf }) =>
      partsOf(needed).map((part) => widened(inWholeBricks(part, reach.voxel, level), length)),
    );
  return new Region(
    areas.map((area) => reaches.reduceRight((needed, reach) => hullOf([needed, ...spread(needed, reach)]), area)),
  );
}
