// Measures a survey over a base: chooses the pixel, finds the outline and the base, and sums the squares.

import { HermeshError, inputError, quote } from '../../core/errors.js';
import { hullOf, intersectionOf, Region } from '../../core/region.js';
import { rounded } from '../../core/wording.js';
import { inOrder } from '../../engine/in-order.js';
import type { Job } from '../../engine/job.js';
import type { Polygon } from '../../ingest/clip.js';
import { ringWithin } from '../../math/convex.js';
import { areaOfRing, boxOfCorners, type Corner, type Ring } from '../../math/rings.js';
import { shareOf } from '../../math/statistics.js';
import type { BlockIndex } from '../../store/block-index.js';
import { Raster } from '../raster/raster.js';
import { areaOfGrid, blocksUnder, gridOver, grown } from './grid.js';
import { MARGIN, MEASURE_SQUARES, type Square, type Sums } from './measure-square.js';
import { lookOver, type Overview } from './overview.js';
import { rimOf } from './rim.js';
import { spacingWithin } from './spacing.js';
import { areaOfSquare, forEachSquare, squaresOf } from './squares.js';
import { type Toe, toeThrough } from './toe.js';
import { type Gauge, PIXEL_IN_SPACINGS } from './top-surface.js';

/** An outline with more pixels than this for each point is nearly all guesswork, and would take long. */
const MOST_PIXELS_A_POINT = 100;
/** Of a rim: with less of it seen, the base's tilt is a guess. */
const LEAST_RIM_SEEN = 0.5;
/** Of an area or a rim: more than this unseen is worth a note. It is above what the edge of a whole scan gives. */
const NOTABLE_SHARE = 0.05;
/** An outline of fewer pixels has most of them on its edge, where they hold ground from outside it. */
const FEW_PIXELS = 25;

export interface NamedPoints {
  name: string;
  index: BlockIndex;
}

export interface Measuring {
  survey: NamedPoints;
  base: 'toe' | number | NamedPoints;
  /** In the coordinates of the points. Default: their own outline. */
  clip?: { file: string; polygons: Polygon[]; names: string[] };
  pixel?: number;
  wantsChange: boolean;
}

/** In the units of the points. */
export interface Quantities {
  /** The volume between the base and the surface where that is higher, and where it is lower. Neither is negative. */
  above: number;
  below: number;
  /** `above` less `below`. */
  net: number;
  /** In plan. */
  area: number;
  /** The part of it where either survey has no points, and heights are interpolated. */
  unseenArea: number;
}

export interface PolygonQuantities extends Quantities {
  /** Its feature's name or id, or else its number from 1. The scan's own outline is called `scan`. */
  name: string;
  /** Over the toe: the share of the rim that was seen, and the root mean square of its heights above its best plane. */
  rim?: { seen: number; unevenness: number };
}

export interface Measurement extends Quantities {
  pixel: number;
  polygons: PolygonQuantities[];
}

interface Prepared extends NamedPoints {
  gauge: Gauge;
  overview: Overview;
  hull: Ring;
}

interface Outline {
  name: string;
  /** For messages. */
  label: string;
  /** In pixels. The first runs anticlockwise, and its holes the other way. */
  rings: Ring[];
}

function percent(share: number): string {
  return `${Math.round(100 * share)}%`;
}

async function gaugesFor(job: Job, surveys: NamedPoints[], { clip, pixel: given }: Measuring): Promise<Gauge[]> {
  const spacings: number[] = [];
  for (const { name, index } of surveys) {
    const spacing = await spacingWithin(job, index, clip?.polygons);
    const extent = [index.bounds.min, index.bounds.max].flatMap(([x, y]) => [rounded(x, 9), rounded(y, 9)]);
    if (spacing === undefined) throw inputError(name, `no point lies within --clip. The points lie within ${extent}.`);
    if (!(spacing > 0)) throw inputError(name, 'all points lie at one place.');
    spacings.push(rounded(spacing, 2));
  }
  const widest = Math.max(...spacings);
  if (given !== undefined && given < widest)
    throw new HermeshError(
      'usage',
      `--pixel ${given} is finer than the points, which lie ${widest} apart. Give at least that, or leave it out.`,
    );
  const pixel = given ?? rounded(PIXEL_IN_SPACINGS * widest);
  return spacings.map((spacing) => ({ pixel, spacing }));
}

function drawnOutlines({ file, polygons, names }: Required<Measuring>['clip'], pixel: number): Outline[] {
  return polygons.map((polygon, at) => {
    const rings = polygon.map((given, rank) => {
      const ring = given.map(([x, y]): Corner => [x / pixel, y / pixel]);
      return areaOfRing(ring) > 0 === (rank === 0) ? ring : ring.reverse();
    });
    return { name: names[at], label: `${file}, polygon ${quote(names[at])}`, rings };
  });
}

/** With two surveys, it is what both cover. */
function ownOutline([survey, base]: Prepared[]): Outline {
  const ring = base ? ringWithin(survey.hull, base.hull) : survey.hull;
  if (base && !(areaOfRing(ring) > 0)) throw inputError(base.name, `it covers none of the ground of ${survey.name}.`);
  return { name: 'scan', label: `The outline of ${survey.name}`, rings: [ring] };
}

function pointsOf({ index }: NamedPoints): number {
  return index.segments.reduce((sum, { points }) => sum + points, 0);
}

function checkSize({ label, rings }: Outline, survey: NamedPoints): void {
  const area = areaOfRing(rings[0]);
  if (!(area > 0)) throw inputError(label, 'it has no area, or crosses itself.');
  if (area > MOST_PIXELS_A_POINT * pointsOf(survey))
    throw inputError(label, 'the points cover almost none of it. Give --clip a closer outline.');
}

async function toeOf(
  job: Job,
  { index, gauge }: Prepared,
  { label, rings }: Outline,
  isDrawn: boolean,
): Promise<{ toe: Toe; seen: number }> {
  const rim = await rimOf(job, index, gauge, rings[0], isDrawn);
  const seen = shareOf(rim.heights, (height) => !Number.isNaN(height));
  if (seen < LEAST_RIM_SEEN)
    throw inputError(
      label,
      `only ${percent(seen)} of its rim has points, which is too little for a base. Draw --clip on ground that was scanned, or give --base a height or another survey.`,
    );
  return { toe: toeThrough(rim), seen };
}

function* planSquares(outlines: Outline[], surveys: Prepared[], toes: Toe[]): Generator<Square> {
  for (const { place, pieces: cut } of squaresOf(outlines.map(({ rings }) => rings))) {
    const pieces = cut.map((piece) => ({
      ...piece,
      grid: gridOver(intersectionOf(boxOfCorners(piece.rings.flat()), areaOfSquare(place))),
      toe: toes[piece.polygon],
    }));
    const grid = gridOver(hullOf(pieces.map((piece) => areaOfGrid(piece.grid))));
    const blocks = surveys.map(({ index, gauge }) => blocksUnder(index, grown(grid, MARGIN), gauge.pixel));
    yield { place, grid, pieces, blocks };
  }
}

function noSums(): Sums {
  return { above: 0, below: 0, area: 0, unseenArea: 0 };
}

function addSums(total: Sums, part: Sums): Sums {
  for (const name of ['above', 'below', 'area', 'unseenArea'] as const) total[name] += part[name];
  return total;
}

function quantitiesOf({ above, below, area, unseenArea }: Sums, pixel: number): Quantities {
  const scaled = (sum: number): number => rounded(sum * pixel ** 2, 9);
  return {
    above: scaled(above),
    below: scaled(below),
    net: scaled(above - below),
    area: scaled(area),
    unseenArea: scaled(unseenArea),
  };
}

async function prepare(job: Job, measuring: Measuring): Promise<{ surveys: Prepared[]; outlines: Outline[] }> {
  const { survey, base, clip } = measuring;
  const given = typeof base === 'object' ? [survey, base] : [survey];
  job.clock.enter('survey');
  const gauges = await gaugesFor(job, given, measuring);
  const drawn = clip && drawnOutlines(clip, gauges[0].pixel);
  const region =
    drawn && new Region(drawn.map(({ rings }) => areaOfGrid(grown(gridOver(boxOfCorners(rings[0])), MARGIN))));
  const surveys: Prepared[] = [];
  for (const [at, points] of given.entries()) {
    const found = await lookOver(job, points.index, gauges[at], region);
    if (!found) throw inputError(points.name, 'seen from above, its points cover no area. If z is not up, give --up.');
    surveys.push({ ...points, ...found, gauge: gauges[at] });
  }
  const outlines = drawn ?? [ownOutline(surveys)];
  for (const outline of outlines) checkSize(outline, survey);
  return { surveys, outlines };
}

/** Refuses a figure that rests on no point, and tells of one that rests on too few. */
function judgeSight(job: Job, { label }: Outline, { area, unseenArea, rim }: PolygonQuantities, pixel: number): void {
  if (unseenArea >= area) throw inputError(label, 'none of it was seen, so it has no volume to measure.');
  if (area < FEW_PIXELS * pixel ** 2)
    job.notice(`${label}: it spans fewer than ${FEW_PIXELS} pixels of ${pixel}, so its figures are rough.`);
  if (unseenArea > NOTABLE_SHARE * area)
    job.notice(`${label}: ${percent(unseenArea / area)} of it was not seen, and heights there are interpolated.`);
  if (rim && rim.seen < 1 - NOTABLE_SHARE)
    job.notice(`${label}: ${percent(1 - rim.seen)} of its rim was not seen, and the base there follows from the rest.`);
}

/** `change` has the surface's height above the base, if that was asked for. */
export async function measureVolume(job: Job, measuring: Measuring): Promise<Measurement & { change?: Raster }> {
  const { base, clip, wantsChange } = measuring;
  const { surveys, outlines } = await prepare(job, measuring);
  const { pixel } = surveys[0].gauge;
  const toes: { toe: Toe; seen: number }[] = [];
  if (base === 'toe')
    for await (const toe of inOrder(job, outlines, (outline) => toeOf(job, surveys[0], outline, Boolean(clip))))
      toes.push(toe);

  job.clock.enter('report');
  const shared = {
    surveys: surveys.map(({ gauge, overview }) => ({ gauge, overview })),
    level: typeof base === 'number' ? base : 0,
    wantsChange,
  };
  const plan = planSquares(
    outlines,
    surveys,
    toes.map(({ toe }) => toe),
  );
  const change = wantsChange ? new Raster(job, pixel) : undefined;
  const sums = outlines.map(noSums);
  const whole = outlines.reduce((sum, { rings }) => sum + areaOfRing(rings[0]), 0);
  let [overlap, done] = [0, 0];
  for await (const square of forEachSquare(job, plan, (squares) =>
    job.executor.run(MEASURE_SQUARES, { ...shared, squares }),
  )) {
    for (const piece of square.pieces) {
      if (piece.isTangled)
        throw inputError(outlines[piece.polygon].label, 'it crosses itself, or has a hole that is not within it.');
      addSums(sums[piece.polygon], piece);
      done += piece.area;
    }
    overlap += square.overlap;
    if (square.change) await change?.put(square.place, square.change);
    const fraction = Math.min(1, done / whole);
    job.progress({ stage: 'report', count: Math.round(fraction * pointsOf(surveys[0])), fraction });
  }

  const polygons = outlines.map(({ name }, at): PolygonQuantities => {
    const rim = toes[at] && { seen: rounded(toes[at].seen), unevenness: rounded(toes[at].toe.unevenness) };
    return { name, ...quantitiesOf(sums[at], pixel), ...(rim && { rim }) };
  });
  for (const [at, outline] of outlines.entries()) judgeSight(job, outline, polygons[at], pixel);
  if (overlap > 0)
    job.notice(
      `${clip?.file}: its polygons overlap by an area of about ${rounded(overlap * pixel ** 2, 2)}, which the totals count more than once.`,
    );
  return { ...quantitiesOf(sums.reduce(addSums, noSums()), pixel), pixel, polygons, change };
}
