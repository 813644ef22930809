// What a region must know from far around it: where the town ends, where water lies and how high, and roughly where the ground is.

import { quantile } from '../../../math/statistics.js';
import type { BlockRef } from '../../../store/block.js';
import { valueIn } from '../../../store/records.js';
import { ROLE } from '../classes.js';
import { areasOf, blurred, dilated, eroded, filledMeans, sampled } from '../raster.js';
import { NODES, REGION, REGION_MARGIN, type Scale, SIDE } from '../scale.js';
import { paste } from './cells.js';
import { type Overview, type OverviewSource, SQUARE } from './overview.js';

/** In voxels, round a region. */
export const SURROUNDINGS = 256;
const ACROSS = (REGION + 2 * SURROUNDINGS) / SQUARE;
/** In squares: half the widest gap that is part of the town, such as a canal that returned nothing. */
export const WIDEST_GAP = 20;
/** In squares: the half-widths of what is taken off the lowest points in turn, to leave the ground. */
const OPENINGS = [1, 2, 3, 5, 7, 10, 13, 16, 20, 24, 28];
/** What stands on the ground rises more steeply than these: over all of its width, or over one step of the openings. */
const GROUND_SLOPE = 0.15;
const STEEPEST_GROUND = 0.3;
/** In metres, for a thick band: the widest block of roofs, and how far its streets lie over their lowest places. */
const WIDEST_ROOF = 24;
const OVER_LOWEST = 0.7;
/** In square metres: a smaller gap without a return from water is a shadow, or dark asphalt. */
const LEAST_WATER = 150;
/** In metres: how much the banks of a lake or a canal differ in height. Those of a road that returned nothing can climb. */
const LEVEL_BANKS = 1.5;
/** The rim of a gap between tiles has over this share in runs of so many squares, and the gap is narrower than so many. */
const STRAIGHT = { share: 0.6, squares: 10, widest: 7 };
/** Old surveys give class 17 to the overlap of their strips. It is then in this share of the squares, and mostly among other points. */
const OVERLAP = { share: 0.15, mixed: 0.6 };

/** Its box counts from the corner of the region's margin. */
type Squares = Omit<Overview, 'start'>;

/** From the corner of the region's margin. */
function inSquares(place: number): number {
  return (place + SURROUNDINGS - REGION_MARGIN) / SQUARE;
}

/** The square that each node of a row or a column lies in. */
const SQUARE_OF_NODE = new Int32Array(SIDE).map((_, place) => inSquares(place));

/** A value for each node, from one for each square. */
function atNodes(ofSquares: Float32Array): Float32Array {
  const values = new Float32Array(NODES);
  for (let y = 0, node = 0; y < SIDE; y++)
    for (let x = 0; x < SIDE; x++) values[node++] = ofSquares[SQUARE_OF_NODE[y] * ACROSS + SQUARE_OF_NODE[x]];
  return values;
}

/** Places are from the corner of the region's margin, and heights from `floor`. */
export interface Surroundings {
  floor: number;
  /** The roles that the survey's classes tell. */
  knows: { ground: boolean; buildings: boolean; bridges: boolean };
  box: number[];
  /** For each node: 1 if there are points on all sides, and the level of any water near, or NaN. */
  isEnclosed: Float32Array;
  waterLevels: Float32Array;
  /** The same levels at any place, even beyond the margin. */
  waterLevelAt(x: number, y: number): number;
  /** Unless the ground is known: about the height of its lowest points. */
  terrainAt(x: number, y: number): number;
}

async function readSquares(blocks: BlockRef[], corner: number[]): Promise<Squares> {
  const [lowest, ground, water] = [0, 1, 2].map(() => new Float32Array(ACROSS * ACROSS).fill(Infinity));
  const box = [Infinity, Infinity, -Infinity, -Infinity];
  const squares = { roles: new Uint8Array(ACROSS * ACROSS), lowest, ground, water, box };
  for (const block of blocks) {
    const overview = await valueIn<Overview>(block);
    const [x, y] = overview.start.map((place, axis) => place - corner[axis]);
    if (Math.max(x, y) - REGION_MARGIN >= REGION + SURROUNDINGS || Math.min(x, y) - REGION_MARGIN < -SURROUNDINGS)
      continue;
    for (const name of ['roles', 'lowest', 'ground', 'water'] as const)
      paste<Uint8Array | Float32Array>(overview[name], squares[name], [inSquares(x), inSquares(y)]);
    for (const [side, place] of overview.box.entries())
      box[side] = (side < 2 ? Math.min : Math.max)(box[side], place + (side & 1 ? y : x));
  }
  return squares;
}

function finiteOr(values: Float32Array, none: number): Float32Array {
  return values.map((value) => (Number.isFinite(value) ? value : none));
}

/** A thick band blurs walls into slopes, so its ground is only what lies low among all the roofs around. */
function envelopeUnder(heights: Float32Array, scale: Scale): Float32Array {
  const radius = Math.ceil(scale.of(WIDEST_ROOF / 2, SQUARE) / SQUARE);
  const lowest = eroded(heights, radius);
  const isKnown = lowest.map((height) => Number(height < Infinity));
  const [sums, weights] = [finiteOr(lowest, 0), isKnown].map((values) => blurred(values, Math.ceil(radius / 2)));
  return heights.map((height, at) => (height < Infinity ? sums[at] / weights[at] + scale.of(OVER_LOWEST) : Infinity));
}

/** A simple morphological filter (Pingel, Clarke and McBride 2013). Gives the lowest points that are ground, and Infinity elsewhere. */
function groundAmong(given: Float32Array, scale: Scale): Float32Array {
  // A pit of one square is a stray return.
  const closed = eroded(finiteOr(dilated(finiteOr(given, -Infinity), 1), Infinity), 1);
  const ground = given.map((height, at) => (height < closed[at] - scale.of(4, 4) ? Infinity : height));
  let [before, worn, radius]: [Float32Array, Float32Array, number] = [ground.slice(), ground, 0];
  for (const next of OPENINGS) {
    const step = next - radius;
    [worn, radius] = [eroded(worn, step), next];
    const opened = dilated(finiteOr(worn, -Infinity), radius);
    const tolerance = scale.of(0.3) + SQUARE * Math.min(GROUND_SLOPE * radius, STEEPEST_GROUND * step);
    for (let at = 0; at < ground.length; at++) if (before[at] - opened[at] > tolerance) ground[at] = Infinity;
    before = opened;
  }
  return ground;
}

function maskOf(roles: Uint8Array, wanted: number): Float32Array {
  const mask = new Float32Array(roles.length);
  for (let at = 0; at < roles.length; at++) mask[at] = Number((roles[at] & wanted) !== 0);
  return mask;
}

/** Whether a gap is narrow and much of its rim runs straight along the map's axes, as where a strip between two tiles is missing. */
function isBetweenTiles(area: Int32Array, roles: Uint8Array): boolean {
  let [rim, straight] = [0, 0];
  for (const square of area) {
    for (const [out, along] of [
      [1, ACROSS],
      [-1, ACROSS],
      [ACROSS, 1],
      [-ACROSS, 1],
    ]) {
      const isRim = (at: number): boolean => roles[at] === 0 && roles[at + out] > 0;
      if (!isRim(square)) continue;
      let run = 1;
      for (const way of [along, -along])
        for (let at = square + way; isRim(at) && run < STRAIGHT.squares; at += way) run++;
      rim++;
      straight += Number(run >= STRAIGHT.squares);
    }
  }
  const empty = area.filter((square) => roles[square] === 0).length;
  return straight > STRAIGHT.share * rim && 2 * empty < STRAIGHT.widest * rim;
}

/** Each body of water is level: at its own points' height, or that of other water near, or else at its lowest bank. */
function waterLevels({ water, roles }: Squares, ground: Float32Array, open: Float32Array, scale: Scale): Float32Array {
  const levels = new Float32Array(open.length).fill(-Infinity);
  const usual = quantile([...water.filter(Number.isFinite)], 0.5);
  const [wide, banks] = [dilated(eroded(open, 1), 1), eroded(ground, 2)];
  // The squares along a bank hold some ground, so a narrow canal may be only two squares wide.
  for (const area of areasOf(open)) {
    const own = [...area].flatMap((square) => (Number.isFinite(water[square]) ? water[square] : []));
    const empty = area.reduce((sum, square) => sum + Number(wide[square] > 0 && roles[square] === 0), 0);
    if (own.length < 2 && empty * SQUARE ** 2 < scale.of(Math.sqrt(LEAST_WATER), 3 * SQUARE) ** 2) continue;
    const heights = [...area].flatMap((square) => (Number.isFinite(banks[square]) ? banks[square] : []));
    const bank = quantile(heights, 0.05);
    if (own.length < 2 && (quantile(heights, 0.75) - bank > scale.of(LEVEL_BANKS) || isBetweenTiles(area, roles)))
      continue;
    const isAsUsual = usual <= bank + scale.of(0.2) && usual > bank - scale.of(2);
    const level = own.length >= 2 ? quantile(own, 0.5) : isAsUsual ? usual : bank;
    if (level !== undefined) for (const square of area) levels[square] = level;
  }
  return dilated(levels, 1);
}

/** `corner` is the node at the corner of the region's margin. Undefined if the points end well short of the region. */
export async function surroundingsOf(
  { overview, isThick }: OverviewSource & { overview: BlockRef[] },
  corner: number[],
  scale: Scale,
): Promise<Surroundings | undefined> {
  const squares = await readSquares(overview, corner);
  const { roles, lowest, box } = squares;
  const countOf = (wanted: number): number => roles.reduce((sum, bits) => sum + Number((bits & wanted) !== 0), 0);
  if (Math.max(box[0], box[1]) > SIDE - REGION_MARGIN / 2 || Math.min(box[2], box[3]) < REGION_MARGIN / 2)
    return undefined;
  const [withBridge, onlyBridge] = [
    countOf(1 << ROLE.bridge),
    roles.filter((bits) => bits === 1 << ROLE.bridge).length,
  ];
  const knows = {
    ground: countOf(1 << ROLE.ground) > 0,
    buildings: countOf(1 << ROLE.building) > 0,
    bridges: withBridge < OVERLAP.share * countOf(255) || withBridge - onlyBridge < OVERLAP.mixed * withBridge,
  };
  const ground = knows.ground ? squares.ground : isThick ? envelopeUnder(lowest, scale) : groundAmong(lowest, scale);
  const terrain = knows.ground
    ? ground
    : filledMeans(
        ground.map((z) => (z < Infinity ? z : 0)),
        ground.map((z) => Number(z < Infinity)),
        1,
      );
  const enclosed = eroded(dilated(maskOf(roles, 255), WIDEST_GAP), WIDEST_GAP + 1);
  const seenThrough =
    (1 << ROLE.water) |
    (1 << ROLE.vegetation) |
    (knows.bridges ? 1 << ROLE.bridge : 0) |
    (knows.buildings ? 1 << ROLE.unknown : 0);
  const solid = maskOf(roles, 255 & ~seenThrough);
  const open = solid.map((isSolid, at) => Number(!isSolid && (enclosed[at] > 0 || roles[at] > 0)));
  const floor = Math.floor(lowest.reduce((least, height) => Math.min(least, height))) - 1;
  const levels = waterLevels(squares, ground, open, scale).map((level) =>
    level > -Infinity ? level - floor : Number.NaN,
  );
  return {
    floor,
    knows,
    box,
    isEnclosed: atNodes(enclosed),
    waterLevels: atNodes(levels),
    waterLevelAt: (x, y) => levels[Math.floor(inSquares(y)) * ACROSS + Math.floor(inSquares(x))],
    terrainAt: (x, y) => sampled(terrain, ACROSS, inSquares(x) - 0.5, inSquares(y) - 0.5) - floor,
  };
}
