// Scans that lie far apart are sites of their own, whose sides are solved apart. So one cannot sway another.

import { tileOfBrick } from '../../core/brick-marks.js';
import type { BrickKey } from '../../core/brick-table.js';
import { type Area, areaOfTile } from '../../core/region.js';

/** In the width of the narrower side. */
const LEAST_GAP = 3;
/** Fewer may be the far returns of a scan, and need the rest of it to tell their side. So there the wider side counts. */
const LEAST_BRICKS = 12;

function splitAlong(bricks: number[], areas: Area[], axis: number): number[][] | undefined {
  const sorted = bricks.toSorted((a, b) => areas[a][axis] - areas[b][axis]);
  const [start, end] = [
    areas[sorted[0]][axis],
    sorted.reduce((most, at) => Math.max(most, areas[at][axis + 2]), -Infinity),
  ];
  for (let at = 1, reached = -Infinity; at < sorted.length; at++) {
    reached = Math.max(reached, areas[sorted[at - 1]][axis + 2]);
    const next = areas[sorted[at]][axis];
    const widths = [reached - start, end - next];
    const width = Math.min(at, sorted.length - at) < LEAST_BRICKS ? Math.max(...widths) : Math.min(...widths);
    if (next - reached > LEAST_GAP * width) return [sorted.slice(0, at), sorted.slice(at)];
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
