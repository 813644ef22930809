// Models buildings, plot by plot: points ▶ faces ▶ a plan ▶ lines ▶ shells ▶ their solids, measures and triangles.

import type { Bounds } from '../../../core/bounds.js';
import { checksumOf } from '../../../core/checksum.js';
import { type Area, widened } from '../../../core/region.js';
import type { Kernel } from '../../../kernel/kernel.js';
import { boxOfCorners, type Corner, edgesOf } from '../../../math/rings.js';
import { vectorAt } from '../../../math/vectors.js';
import { type Building, encodeBuilding, STEPS_IN_UNIT } from '../../../mesh/buildings.js';
import type { BlockRef } from '../../../store/block.js';
import { ROLE } from '../classes.js';
import { type Cloud, nodeAt, nodeOf } from '../cloud.js';
import { boundsOfNodes, LandCells, type Square } from '../land/cells.js';
import type { ModelSource } from '../land/model.js';
import { dilated, sampled, shifted } from '../raster.js';
import { findRoofs, LOWEST_ROOF, NO_ROOF, type Roofs, toleranceOf } from '../roofs.js';
import { GROUND_TOLERANCE, Scale } from '../scale.js';
import { type Exterior, exteriorOf } from './exterior.js';
import { moveToFacade } from './facades.js';
import { addBlocks, addDarkSlopes, addLevelFace, addSpires } from './faces.js';
import { type Grounds, groundsOf } from './grounds.js';
import { Line } from './line.js';
import { findLines } from './lines.js';
import { fitOf, sizesOf, solidOf } from './measures.js';
import { LABEL, type Plan, planOf, pointsOnTop } from './plan.js';
import type { Plot } from './plots.js';
import { inPlan, type ShellFace } from './shell.js';
import { shellsOf } from './shells.js';

export interface PlotSource extends ModelSource {
  /** Each with the places among `blocks` of those that meet its site. */
  plots: (Plot & { blocks: number[] })[];
  cells: Square[];
}

/** A building as the mesher reads it. */
export interface StoredBuilding {
  owner: number;
  /** Its line of a part's `buildings`. */
  line: Uint8Array;
  /** On the lattice. */
  places: Float64Array;
  colors: Uint32Array;
  triangles: Uint32Array;
  /** The rings of its vertices on the ground, with the building on their left. */
  feet: number[][];
}

/** With fewer points on top, a footprint has no building. */
const LEAST_POINTS = 3;
/** In metres: the edges of a footprint from this length on may run on as walls within it. */
const LEAST_WALL = 1.5;

function meanColor({ colors }: Cloud, points: number[]): number {
  const channel = (shift: number): number =>
    Math.round(points.reduce((sum, point) => sum + ((colors[point] >> shift) & 255), 0) / points.length) << shift;
  return channel(0) | channel(8) | channel(16);
}

function boxOfPoints({ x, y }: Cloud, points: number[]): Area {
  const box: Area = [Infinity, Infinity, -Infinity, -Infinity];
  for (const point of points) {
    box[0] = Math.min(box[0], x[point]);
    box[1] = Math.min(box[1], y[point]);
    box[2] = Math.max(box[2], x[point]);
    box[3] = Math.max(box[3], y[point]);
  }
  return box;
}

function modelShells(
  grounds: Grounds,
  scale: Scale,
  noise: number,
): { shells: ShellFace[][]; plan: Plan; roofs: Roofs } | undefined {
  const { site, ground, isOwn, outlines, cloud, limits } = grounds;
  const roofs = findRoofs(cloud, ground, grounds.knowsBuildings, scale, noise);
  addSpires(roofs, toleranceOf(scale, noise));
  const darkRidges = addDarkSlopes(roofs, toleranceOf(scale, noise), scale);
  const isOnTop = pointsOnTop(roofs, scale);
  const onTop: number[] = [];
  for (let point = 0; point < isOnTop.length; point++) if (isOnTop[point]) onTop.push(point);
  if (onTop.length < LEAST_POINTS) return undefined;
  addBlocks(roofs, isOnTop, scale, noise);
  // Where no face fits, the roof is level.
  addLevelFace(roofs, onTop);
  const plan = planOf(roofs, isOnTop, ground, isOwn, scale, outlines ? undefined : cloud);
  for (let node = 0; node < isOwn.length && !outlines; node++)
    if (grounds.isBarred[node]) plan.labels[node] = plan.seenLabels[node] = LABEL.ground;
  const walls = (outlines ?? [])
    .flat()
    .flatMap(edgesOf)
    .map((edge) => Line.between(...edge))
    .filter(({ length }) => length > scale.of(LEAST_WALL));
  const { lines, boxes: details } = findLines(plan, walls, scale);
  for (const line of lines) moveToFacade(line, roofs, scale);
  const boxes = roofs.faces.map(({ points }) => boxOfPoints(roofs.cloud, points));
  const fallback = outlines ? LABEL.firstFace + roofs.faces.length - 1 : LABEL.ground;
  const layout = {
    plan,
    isOwn,
    boxes,
    fallback,
    noise,
    scale,
    site,
    limits,
    lines: [...darkRidges, ...lines, ...walls],
    details,
  };
  return {
    shells: outlines ? outlines.flatMap((outline) => shellsOf(layout, outline)) : shellsOf(layout),
    plan,
    roofs,
  };
}

/** The middle of its box, in whole units, so that it stays the same while the building does. */
function idOf([{ vertices }]: Building['solids']): string {
  const [left, front, right, back] = boxOfCorners(
    vertices.flatMap((x, at): Corner[] => (at % 3 === 0 ? [[x, vertices[at + 1]]] : [])),
  );
  return [left + right, front + back].map((twice) => Math.round(twice / 2 / STEPS_IN_UNIT)).join('_');
}

function stored(
  building: Building,
  exteriors: Exterior[],
  colorOf: (label: number, place: number[]) => number,
): StoredBuilding {
  const owner = checksumOf(`${building.id} ${building.solids[0].vertices.slice(0, 3)}`) || 1;
  const firsts = exteriors.map((_, at) => exteriors.slice(0, at).reduce((sum, { places }) => sum + places.length, 0));
  return {
    owner,
    line: encodeBuilding(owner, building),
    places: Float64Array.from(exteriors.flatMap(({ places }) => places.flat())),
    colors: Uint32Array.from(
      exteriors.flatMap(({ labels, places }) => labels.map((label, at) => colorOf(label, places[at]))),
    ),
    triangles: Uint32Array.from(
      exteriors.flatMap(({ triangles }, at) => triangles.map((vertex) => firsts[at] + vertex)),
    ),
    feet: exteriors.flatMap(({ feet }, at) => feet.map((ring) => ring.map((vertex) => firsts[at] + vertex))),
  };
}

async function modelPlot(
  kernel: Kernel,
  plot: Plot,
  blocks: BlockRef[],
  land: LandCells,
  source: PlotSource,
): Promise<StoredBuilding[]> {
  const scale = new Scale(source.voxel, source.metresInUnit);
  const grounds = await groundsOf(plot, blocks, land, source, scale);
  const model = grounds && modelShells(grounds, scale, source.noise);
  if (!model || model.shells.length === 0) return [];
  const { shells, plan, roofs } = model;
  const { site, ground, groundColors, knowsBuildings } = grounds;
  const [left, front, floor] = site.origin;
  const groundAt = ([x, y]: Corner): number => floor + sampled(ground, plan.side, x - left, y - front);
  const { side } = plan;
  const anywhere = (height: number): Float32Array => new Float32Array(ground.length).fill(height);
  // Without classes, what stands over the highest roof point near is a tree.
  const points = knowsBuildings
    ? { role: ROLE.building, lows: anywhere(-Infinity), highs: anywhere(Infinity) }
    : { role: ROLE.unknown, lows: shifted(ground, scale.of(LOWEST_ROOF)), highs: topsOf(roofs, scale) };
  const fitting = { ...points, blocks, voxel: source.voxel, site, side };
  const colors = source.paint ? roofs.faces.map(({ points }) => meanColor(roofs.cloud, points)) : [];
  const colorOf = (label: number, [x, y]: number[]): number =>
    (label === LABEL.ground
      ? groundColors?.[nodeAt(plan.side, x - left, y - front)]
      : colors[label - LABEL.firstFace]) ?? 0;

  const { footprint, region } = plot;
  const buildings: StoredBuilding[] = [];
  for (const own of footprint ? [shells] : shells.map((shell) => [shell])) {
    const exteriors = own.map((shell) => exteriorOf(shell, site, groundAt, scale.of(...GROUND_TOLERANCE)));
    const solids = own.map((shell) => solidOf(shell, plan, site));
    const measures = {
      ...sizesOf(own, plan, site),
      ...(await fitOf(kernel, exteriors, fitting)),
    };
    const id = !footprint ? idOf(solids) : region ? `${footprint.id}-${idOf(solids)}` : footprint.id;
    buildings.push(stored({ id, measures, attributes: footprint?.attributes, solids }, exteriors, colorOf));
  }
  return buildings;
}

/** For each node, a height that the roof's points there stay under. */
function topsOf({ cloud, faceOf }: Roofs, scale: Scale): Float32Array {
  const tops = new Float32Array(cloud.side * cloud.side);
  for (let point = 0; point < cloud.count; point++)
    if (faceOf[point] !== NO_ROOF)
      tops[nodeOf(cloud, point)] = Math.max(tops[nodeOf(cloud, point)], cloud.z[point] + scale.of(LOWEST_ROOF) / 4);
  return dilated(tops, 1);
}

/** `empty` has the ids of the footprints that got no building. */
export async function modelPlots(
  kernel: Kernel,
  source: PlotSource,
): Promise<{ items: { bounds: Bounds; value: StoredBuilding }[]; empty: string[] }> {
  const [land, items, empty] = [
    new LandCells(source.cells),
    [] as { bounds: Bounds; value: StoredBuilding }[],
    [] as string[],
  ];
  for (const plot of source.plots) {
    const buildings = await modelPlot(
      kernel,
      plot,
      plot.blocks.map((at) => source.blocks[at]),
      land,
      source,
    );
    for (const value of buildings) {
      const feet = value.feet.flat().map((foot) => inPlan(vectorAt(value.places, foot)));
      items.push({ bounds: boundsOfNodes(widened(boxOfCorners(feet), 1), source.voxel), value });
    }
    if (buildings.length === 0 && plot.footprint && !plot.region) empty.push(plot.footprint.id);
  }
  return { items, empty };
}
