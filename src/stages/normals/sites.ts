// Scans that lie far apart are sites of their own, whose sides are solved apart. So one cannot sway another.

import { tileOfBrick } from '../../core/brick-marks.js';
import type { BrickKey } from '../../core/brick-table.js';
import { type Area, areaOfTile } from '../../core/region.js';

/** In the width of the narrower side. */
const LEAST_GAP = 3;
/** Fewer are the far returns of a scan, and need the rest of it to tell their side. */
const LEAST_BRICKS = 12;

function splitAlong(bricks: number[], areas: Area[], axis: number): number[][] | undefined {
  const sorted = bricks.toSorted((a, b) => areas[a][axis] - areas[b][axis]);
  const [start, end] = [
    areas[sorted[0]][axis],
    sorted.reduce((most, at) => Math.max(most, areas[at][axis + 2]), -Infinity),
  ];
  for (let at = 1, reached = -Infinity; at <= sorted.length - LEAST_BRICKS; at++) {
    reached = Math.max(reached, areas[sorted[at - 1]][axis + 2]);
    const next = areas[sorted[at]][axis];
    if (at >= LEAST_BRICKS && next - reached > LEAST_GAP * Math.min(reached - start, end - next))
      return [sorted.slice(0, at), sorted.slice(at)];
  }
  return undefined;
}

/** For each site, the places of its bricks in the list, in order. */
export function sitesOf(keys: BrickKey[]): number[][] {
  const areas = keys.map((key) => areaOfTile(tileOfBrick(key), 1));
  function split(bricks: number[]): number[][] {
    const sides = splitAlong(bricks, areas, 0) ?? splitAlong(bricks, areas, 1);
    return sides ? sides.flatMap(split) : [bricks.sort((a, b) => a - b)];
  }
  return keys.length > 0 ? split([...keys.keys()]) : [];
}
