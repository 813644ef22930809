// From a plan and its lines to shells: parcels ▶ labels ▶ a partition for each connected piece ▶ its shell.

import { addToList } from '../../../core/lists.js';
import { DisjointSets } from '../../../math/disjoint-sets.js';
import { areaOfRing, type Corner, distanceBetween, partWay, type Ring } from '../../../math/rings.js';
import { trianglesOfPolygon } from '../../../math/triangulate.js';
import { Arrangement, type Parcels } from './arrangement.js';
import { type Evidence, labelParcels } from './labelling.js';
import type { Line } from './line.js';
import { type Border, OUTSIDE, soundPartition } from './partition.js';
import { LABEL } from './plan.js';
import { type ShellFace, shellOf } from './shell.js';
import type { Site } from './site.js';

/** Where a building must end, whatever its points say. */
export interface Limits {
  lines: Line[];
  holds(x: number, y: number): boolean;
}

export interface Layout extends Evidence {
  site: Site;
  lines: Line[];
  /** Short lines that are not drawn on. */
  details: Line[];
  limits: Limits;
}

/** In metres: a line runs on past its ends, so that it meets its neighbours at the corners. */
const EXTENSION = { least: 1.5, share: 0.3, most: 3 };
/**
 * Rounding to whole steps can make borders touch that nearly did. The lines then pass through corners that lie farther from them, in
 * steps, and at last the shortest are left out: this is the share that stays.
 */
const ATTEMPTS = [
  { snap: 5, share: 1 },
  { snap: 12, share: 1 },
  { snap: 30, share: 1 },
  { snap: 70, share: 1 },
  { snap: 20, share: 0.8 },
  { snap: 50, share: 0.5 },
  { snap: 50, share: 0 },
];
/** In square metres: the least piece that is kept of a building without a given outline. */
const LEAST_AREA = 2;
/** In steps: how far under all roofs the floor lies at least. */
const LOWEST_WALL = 100;

function parcelsOf(
  { plan, site, lines, details, limits, scale }: Layout,
  outline: Ring[] | undefined,
  { snap, share }: (typeof ATTEMPTS)[number],
): Parcels {
  const last = plan.side - 1;
  const corners: Corner[] = outline?.flat() ?? [
    [0, 0],
    [last, 0],
    [last, last],
    [0, last],
  ];
  const triangles = outline && trianglesOfPolygon(outline);
  const rings = triangles
    ? Array.from({ length: triangles.length / 3 }, (_, at) => triangles.slice(3 * at, 3 * at + 3))
    : [[0, 1, 2, 3]];
  const arrangement = new Arrangement(corners, rings, plan.telling, [plan.seenX, plan.seenY], snap / site.stepsInVoxel);
  for (const line of limits.lines) arrangement.add(line, 0);
  const shortest = lines.map(({ length }) => length).sort((a, b) => b - a)[Math.floor(share * lines.length)] ?? -1;
  for (const line of lines)
    if (line.length > shortest)
      arrangement.add(
        line,
        Math.min(scale.of(EXTENSION.most, 6), scale.of(EXTENSION.least, 3) + EXTENSION.share * line.length),
      );
  for (const line of share === 1 ? details : []) arrangement.add(line, 0);
  return arrangement.parcels(limits.holds);
}

interface Piece {
  borders: Border[];
  given: Set<Corner>;
}

/** Each connected piece. So many of the first corners are given. A polygon's number is that of its first parcel. */
function piecesOf(
  { count, owners, twins, nextSides, corners, xs, ys }: Parcels,
  labels: Int32Array,
  site: Site,
  givenCorners: number,
): Piece[] {
  const [pieces, polygons] = [0, 1].map(() => new DisjointSets(count));
  const isRoofed = (side: number): boolean => side >= 0 && labels[owners[side]] !== LABEL.ground;
  for (let side = 0; side < twins.length; side++) {
    if (twins[side] < side || !isRoofed(side) || !isRoofed(twins[side])) continue;
    pieces.join(owners[side], owners[twins[side]]);
    if (labels[owners[side]] === labels[owners[twins[side]]]) polygons.join(owners[side], owners[twins[side]]);
  }
  const [borders, made, given] = [new Map<number, Border[]>(), new Map<number, Corner>(), new Set<Corner>()];
  function cornerOf(side: number, piece: number): Corner {
    const key = corners[side] * count + piece;
    if (!made.has(key)) made.set(key, [site.toSteps(xs[side], 0), site.toSteps(ys[side], 1)]);
    if (corners[side] < givenCorners) given.add(made.get(key) as Corner);
    return made.get(key) as Corner;
  }
  for (let side = 0; side < twins.length; side++) {
    const left = isRoofed(side) ? polygons.rootOf(owners[side]) : OUTSIDE;
    const right = isRoofed(twins[side]) ? polygons.rootOf(owners[twins[side]]) : OUTSIDE;
    if (left <= right) continue;
    const piece = pieces.rootOf(left);
    addToList(borders, piece, { from: cornerOf(side, piece), to: cornerOf(nextSides[side], piece), left, right });
  }
  return [...borders.values()].map((own) => ({ borders: own, given }));
}

/** Each face's `polygon` is its label. */
function shellOfPiece(
  { borders, given }: Piece,
  labelOf: (polygon: number) => number,
  { plan, site }: Layout,
): ShellFace[] | undefined {
  const heightOn = (label: number, [x, y]: Corner): number =>
    site.toSteps(plan.heightOf(label, site.toVoxels(x, 0), site.toVoxels(y, 1)), 2);
  let floor = Infinity;
  for (const { from, to, left, right } of borders) {
    for (const corner of [from, to]) floor = Math.min(floor, heightOn(labelOf(left), corner) - LOWEST_WALL);
    const samples = right === OUTSIDE ? Math.ceil(distanceBetween(from, to) / site.stepsInVoxel) : 0;
    for (let at = 0; at < samples; at++)
      floor = Math.min(floor, heightOn(LABEL.ground, partWay(from, to, at / samples)));
  }
  const heightOf = (polygon: number, corner: Corner): number =>
    polygon === OUTSIDE ? floor : heightOn(labelOf(polygon), corner);
  const sound = soundPartition(borders, given, heightOf);
  return (
    sound &&
    shellOf(sound, heightOf)?.map((face) => ({
      ...face,
      polygon: face.polygon === OUTSIDE ? LABEL.ground : labelOf(face.polygon),
    }))
  );
}

function areaWithin(borders: Border[]): number {
  return borders.reduce(
    (sum, { from, to, right }) => sum + (right === OUTSIDE ? areaOfRing([borders[0].from, from, to]) : 0),
    0,
  );
}

/** With an outline, in voxels, the shells fill it. A piece that no attempt makes sound is left out. */
export function shellsOf(layout: Layout, outline?: Ring[]): ShellFace[][] {
  const least = LEAST_AREA * (layout.scale.metre * layout.site.stepsInVoxel) ** 2;
  let shells: (ShellFace[] | undefined)[] = [];
  for (const attempt of ATTEMPTS) {
    const parcels = parcelsOf(layout, outline, attempt);
    const labels = labelParcels(parcels, layout);
    const pieces = piecesOf(parcels, labels, layout.site, outline?.flat().length ?? 0);
    shells = pieces
      .filter(({ borders }) => (outline && pieces.length === 1) || areaWithin(borders) >= least)
      .map((piece) => shellOfPiece(piece, (polygon) => labels[polygon], layout));
    if (!shells.includes(undefined)) break;
  }
  return shells.filter((shell) => shell !== undefined);
}
