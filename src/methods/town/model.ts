// Models one region of a town: ground ▶ roof faces ▶ a plan of labels ▶ lines ▶ a straight plan ▶ slabs.

import { latticePlace, worldPlace } from '../../core/lattice.js';
import { PACKED_GREY } from '../../field/paint.js';
import { CODE } from '../../mesh/layers.js';
import type { BlockRef } from '../../store/block.js';
import { markBridges } from './bridges.js';
import { ROLE } from './classes.js';
import { type CloudSource, readCloud } from './cloud.js';
import { placeVertex } from './corners.js';
import { Cuts } from './cuts.js';
import { moveToFacade } from './facades.js';
import { findGround, groundAt } from './ground.js';
import { findLines } from './lines.js';
import { firstPlan, LABEL, type Plan } from './plan.js';
import { addRecord, KIND, MODEL, RECORD, type Records, roomForRecords } from './records.js';
import { findRoofs } from './roofs.js';
import { NODES, REGION, REGION_MARGIN, Scale, SIDE } from './scale.js';
import { skinOf } from './skin.js';
import { findSlabs, type Slab } from './slabs.js';
import { straighten } from './straighten.js';
import { surroundingsOf } from './surroundings.js';

export interface ModelSource extends CloudSource {
  overview: BlockRef[];
  metresInUnit: number;
  isThick?: boolean;
  /** In voxels: how far from their planes the points of roofs lie, beyond what is usual. */
  noise: number;
}

/** In voxels: a roof stays this far above the ground, and a slab this thick. */
const THINNEST = 0.05;
/** In voxels: how far a node without a colour looks for one. */
const COLOUR_REACH = 24;

const vertex = new Float64Array(2);

/** The records of a region, whose nodes and heights count from `origin`. */
interface Model extends Records {
  origin: Float64Array;
  voxel: number;
}

/** Returns where its values begin. */
function addNode(model: Model, node: number, height: number, code: number, color: number, isSeen: boolean): number {
  const { origin, voxel, floats } = model;
  const rounded = latticePlace(worldPlace(origin[2] + height, voxel), voxel);
  const first = addRecord(model, origin[0] + (node % SIDE), origin[1] + ((node / SIDE) | 0), rounded, code);
  floats[first - RECORD.values + RECORD.color] = color ? color & 0xffffff : PACKED_GREY;
  floats[first - RECORD.values + RECORD.isSeen] = Number(isSeen);
  return first;
}

/** The region's own nodes where the raster is positive, or is so one of the `steps` away. */
function ownNodes(raster: Float32Array, steps: Int32Array): number[] {
  const nodes: number[] = [];
  for (let y = REGION_MARGIN; y < REGION_MARGIN + REGION; y++) {
    for (let node = y * SIDE + REGION_MARGIN, end = node + REGION; node < end; node++) {
      let step = 0;
      while (step < steps.length && !(raster[node + steps[step]] > 0)) step++;
      if (step < steps.length) nodes.push(node);
    }
  }
  return nodes;
}

/** In place: nodes without a colour take that of the nearest with one. */
function spreadColors(colors: Uint32Array): void {
  let front = rimOfColored(colors);
  for (let step = 0; step < COLOUR_REACH; step++) {
    const next: number[] = [];
    for (const node of front) {
      for (const other of [node + 1, node + SIDE, node - 1, node - SIDE]) {
        if (colors[other] !== 0) continue;
        colors[other] = colors[node];
        next.push(other);
      }
    }
    front = next;
  }
}

function rimOfColored(colors: Uint32Array): number[] {
  const nodes: number[] = [];
  for (let node = 0; node < NODES; node++)
    if (colors[node] && !(colors[node - 1] && colors[node + 1] && colors[node - SIDE] && colors[node + SIDE]))
      nodes.push(node);
  return nodes;
}

function addSurface(records: Model, plan: Plan, cuts: Cuts, node: number): void {
  const { labels } = plan;
  const model = records.floats;
  const label = labels[node];
  const isRoof = label >= LABEL.freeRoof;
  const code = isRoof ? CODE.building : label === LABEL.water ? CODE.water : CODE.ground;
  const own = plan.heightOf(label, node);
  const height = isRoof ? Math.max(own, plan.ground[node] + THINNEST) : own;
  const seen = plan.seenLabels[node];
  const isSeen = isRoof ? seen >= LABEL.freeRoof : seen === label;
  const first = addNode(records, node, height, code, plan.colors[node], isSeen);
  const isPlain = labels[node + 1] === label && labels[node + SIDE] === label && labels[node + SIDE + 1] === label;
  if (!isPlain) placeVertex(vertex, plan, cuts, node);
  const x = isPlain ? 0.5 : vertex[0];
  const y = isPlain ? 0.5 : vertex[1];
  const face = label > LABEL.freeRoof && height === own ? plan.faceOf(label) : undefined;
  model[first + MODEL.kind] =
    label === LABEL.outside ? KIND.outside : label === LABEL.freeRoof ? KIND.freeRoof : KIND.surface;
  model[first + MODEL.slopeX] = face ? face.slopeX : 0;
  model[first + MODEL.slopeY] = face ? face.slopeY : 0;
  model[first + MODEL.vertexX] = x;
  model[first + MODEL.vertexY] = y;
  model[first + MODEL.groundRise] = groundAt(plan.ground, (node % SIDE) + x, ((node / SIDE) | 0) + y) - height;
}

function addSlab(records: Model, { kind, inside, top, bottom, green, colors }: Slab, node: number): void {
  const model = records.floats;
  const code = kind === KIND.deck ? CODE.bridge : !green || green[node] > 0.5 ? CODE.vegetation : CODE.other;
  const first = addNode(
    records,
    node,
    inside[node] > 0 ? Math.max(top[node], bottom[node] + THINNEST) : 0,
    code,
    colors[node],
    true,
  );
  model[first + MODEL.kind] = kind;
  model[first + MODEL.thickness] = inside[node] > 0 ? Math.max(THINNEST, top[node] - bottom[node]) : 0;
  model[first + MODEL.inside] = inside[node];
}

function addSurfaces(records: Model, plan: Plan, cuts: Cuts, nodes: number[]): void {
  for (let at = 0; at < nodes.length; at++) addSurface(records, plan, cuts, nodes[at]);
}

function addSlabs(records: Model, slab: Slab, nodes: number[]): void {
  for (let at = 0; at < nodes.length; at++) addSlab(records, slab, nodes[at]);
}

function recordsOf(plan: Plan, cuts: Cuts, slabs: Slab[], origin: Float64Array, voxel: number): Records {
  // A node outside the town still holds the vertex of its square, and one beside a slab tells where the outline passes.
  const surface = ownNodes(new Float32Array(plan.labels), Int32Array.of(0, 1, SIDE, SIDE + 1));
  const inSlabs = slabs.map(({ inside }) => ownNodes(inside, Int32Array.of(0, -1, 1, -SIDE, SIDE)));
  const records = {
    ...roomForRecords(inSlabs.reduce((sum, { length }) => sum + length, surface.length)),
    origin,
    voxel,
  };
  addSurfaces(records, plan, cuts, surface);
  for (const [at, nodes] of inSlabs.entries()) addSlabs(records, slabs[at], nodes);
  return records;
}

/** The records of the region whose least node is `start`. */
export async function modelRegion(source: ModelSource, start: number[]): Promise<Records | undefined> {
  const { voxel, paint } = source;
  const scale = new Scale(voxel, source.metresInUnit);
  const corner = start.map((place) => place - REGION_MARGIN);
  const around = await surroundingsOf(source, corner, scale);
  if (!around) return undefined;
  const origin = Float64Array.of(...corner, around.floor);
  const points = await readCloud(source, origin);
  const cloud = source.isThick ? skinOf(points) : points;
  if (!around.knows.bridges) cloud.roles = cloud.roles.map((role) => (role === ROLE.bridge ? ROLE.unknown : role));
  const ground = findGround(cloud, around, scale, source.isThick);
  const roofs = findRoofs(cloud, ground, around.knows.buildings, scale, source.noise);
  if (!around.knows.buildings) markBridges(cloud, roofs, ground, around, scale);
  const plan = firstPlan(cloud, ground, roofs, around, scale);
  const lines = findLines(plan, scale);
  for (const line of lines) moveToFacade(line, roofs, scale);
  const cuts = new Cuts(lines);
  straighten(plan, cuts, scale);
  const slabs = findSlabs(cloud, plan, scale);
  if (paint) for (const { colors } of [plan, ...slabs]) spreadColors(colors);

  return recordsOf(plan, cuts, slabs, origin, voxel);
}
