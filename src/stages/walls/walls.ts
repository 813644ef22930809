// Walls for airborne scans. At each height, the columns that rise above it make a footprint; its outline,
// smoothed over a few voxels, is the wall. Unseen columns have no say, so the data's edge grows no curtain.

import { BRICK, holdsPlace, KEY_LIMIT, type Margin, type Tile } from '../../core/lattice.js';
import { OutOfRoom } from '../../kernel/kernel.js';
import { type Centre, madeUpCentre } from './centre.js';
import { HEIGHTS_REACH, Heights, STEP } from './heights.js';

/** In columns. Wider smoothing gives straighter walls and rounder corners. */
const SMOOTHING = 4;
/** Scanned points this close to a wall give way to it, or they would make a second sheet. */
const CLEARANCE = 2;
/** In voxels. */
const TALLEST_WALL = 4096;
const MOST_COLUMNS = 1 << 19;

export const WALL_MARGIN: Margin = { plan: HEIGHTS_REACH + SMOOTHING + 2, height: KEY_LIMIT };

const DISC = Array.from({ length: (2 * SMOOTHING + 1) ** 2 }, (_, at) => {
  const [dx, dy] = [(at % (2 * SMOOTHING + 1)) - SMOOTHING, Math.floor(at / (2 * SMOOTHING + 1)) - SMOOTHING];
  const fade = 1 - (dx * dx + dy * dy) / (SMOOTHING + 0.6) ** 2;
  return { dx, dy, weight: fade * fade, slope: (4 * fade) / (SMOOTHING + 0.6) ** 2 };
}).filter(({ slope }) => slope > 0);

interface Outline {
  /** From the column's middle to the wall, along the outward normal. */
  distance: number;
  normalX: number;
  normalY: number;
}

/** The heights between which a wall stands close to a column, and whether the column is outside it at the top. */
interface Cleared {
  low: number;
  high: number;
  isOutside: boolean;
}

/** Undefined where no wall is near at that height. */
function outlineAt(around: Float64Array, z: number): Outline | undefined {
  let [inside, slopeX, slopeY, level, total] = [0, 0, 0, 0, 0];
  for (let at = 0; at < DISC.length; at++) {
    if (Number.isNaN(around[at])) continue;
    const { dx, dy, weight, slope } = DISC[at];
    const side = around[at] > z ? 1 : -1;
    inside += side * weight;
    slopeX += side * slope * dx;
    slopeY += side * slope * dy;
    total += weight;
    if (Math.abs(around[at] - z) < 0.7) level += weight;
  }
  const steepness = Math.hypot(slopeX, slopeY);
  // A pitched roof crosses each height too, but has columns at that height.
  if (level > 0.15 * total || Math.abs(inside) > 0.9 * total || steepness < 0.1 * total) return undefined;
  return { distance: inside / steepness, normalX: -slopeX / steepness, normalY: -slopeY / steepness };
}

/** Adds the column's wall points. */
function raiseWall(heights: Heights, column: number, around: Float64Array, into: Centre[]): Cleared | undefined {
  let [low, high] = [Infinity, -Infinity];
  for (let at = 0; at < DISC.length; at++) {
    around[at] = heights.solid[column + DISC[at].dy * heights.width + DISC[at].dx];
    if (around[at] < low) low = around[at];
    if (around[at] > high) high = around[at];
  }
  if (!(high - low >= STEP && high - low <= TALLEST_WALL)) return undefined;
  const [x, y] = [
    heights.left + (column % heights.width) + 0.5,
    heights.front + Math.floor(column / heights.width) + 0.5,
  ];
  let cleared: Cleared | undefined;
  for (let z = Math.ceil(low) + 0.5; z < high; z++) {
    const outline = outlineAt(around, z);
    if (!outline || Math.abs(outline.distance) > 2 * CLEARANCE) continue;
    cleared = { low: cleared?.low ?? z - 0.5, high: z + 0.5, isOutside: outline.distance < -0.2 };
    const { distance, normalX, normalY } = outline;
    if (Math.abs(distance) <= 0.6)
      into.push(madeUpCentre(x + distance * normalX, y + distance * normalY, z, [normalX, normalY, 0]));
  }
  return cleared;
}

/** Whether a scanned centre still belongs, now that there are walls. A rough one at a roof's edge becomes roof. */
function survives(centre: Centre, solid: number, cleared: Cleared | undefined): boolean {
  if (Math.abs(centre.z - solid) <= 1) {
    if (cleared && (centre.isFoliage || centre.normal[2] < 0.3)) centre.normal = [0, 0, 1];
    // What the smoothed wall leaves outside would be a torn eave.
    return !(cleared?.isOutside && solid > cleared.low + STEP);
  }
  return !(centre.z < solid - STEP) && !(cleared && centre.z >= cleared.low - 1 && centre.z <= cleared.high + 1);
}

/** The tile's centres, with walls and the ground at their feet. `centres` are those within the margin. */
export function withWalls(centres: Centre[], tile: Tile, mostCentres: number): Centre[] {
  const margin = WALL_MARGIN.plan;
  if (centres.length === 0) return [];
  const [width, depth] = [0, 1].map((axis) => (tile.high[axis] - tile.low[axis]) * BRICK + 2 * margin);
  if (width * depth > MOST_COLUMNS) throw new OutOfRoom();
  const heights = new Heights(centres, tile.low[0] * BRICK - margin, tile.low[1] * BRICK - margin, width, depth);

  const added: Centre[] = [];
  const cleared = new Map<number, Cleared | undefined>();
  const around = new Float64Array(DISC.length);
  // A wall point can land one column away from where it was found.
  for (let row = margin - 1; row <= depth - margin; row++) {
    for (let across = margin - 1; across <= width - margin; across++) {
      const column = row * width + across;
      const range = raiseWall(heights, column, around, added);
      if (range) cleared.set(column, range);
      if (heights.isShadow[column])
        added.push(
          madeUpCentre(heights.left + across + 0.5, heights.front + row + 0.5, heights.solid[column], [0, 0, 1]),
        );
    }
    if (added.length > mostCentres) throw new OutOfRoom();
  }
  const kept = centres.filter((centre) =>
    survives(centre, heights.solid[heights.columnOf(centre)], cleared.get(heights.columnOf(centre))),
  );
  return [...kept, ...added].filter(({ x, y, z }) => holdsPlace(tile, x, y, z));
}
