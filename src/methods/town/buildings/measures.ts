// What is told of a building besides its shape.

import { insideTest } from '../../../ingest/clip.js';
import type { Kernel } from '../../../kernel/kernel.js';
import {
  areaOfRing,
  type Corner,
  distanceBetween,
  edgesOf,
  forNodesAlong,
  nodesWithin,
  type Ring,
} from '../../../math/rings.js';
import { DEGREE } from '../../../math/vectors.js';
import { type Measures, type Solid, STEPS_IN_UNIT } from '../../../mesh/buildings.js';
import { SurfaceDistance } from '../../../mesh/surface-distance.js';
import type { BlockRef } from '../../../store/block.js';
import { type Selection, selectIn } from '../selection.js';
import type { Exterior } from './exterior.js';
import type { Plan } from './plan.js';
import { inPlan, type ShellFace } from './shell.js';
import type { Site } from './site.js';

/** In degrees. A flatter roof faces no way in particular. */
const LEVEL = 1;
/** Squared distances are summed as whole numbers of this many to a square voxel, so that their order cannot matter. */
const SQUARE_STEPS = 2 ** 24;

const toDecimals = (value: number, decimals: number): number => Math.round(value * 10 ** decimals) / 10 ** decimals;

export function solidOf(shell: ShellFace[], plan: Plan, { firstSteps }: Site): Solid {
  const vertices = [...new Set(shell.flatMap(({ rings }) => rings.flat()))];
  const numbers = new Map(vertices.map((vertex, at) => [vertex, at]));
  const faces = shell.map(({ kind, polygon, rings }) => {
    const face = { kind, rings: rings.map((ring) => ring.map((vertex) => numbers.get(vertex) as number)) };
    if (kind !== 'roof') return face;
    const { slopeX, slopeY } = plan.faceOf(polygon);
    const slope = toDecimals(Math.atan(Math.hypot(slopeX, slopeY)) / DEGREE, 1);
    return {
      ...face,
      slope,
      azimuth: slope < LEVEL ? undefined : toDecimals(Math.atan2(slopeX, slopeY) / DEGREE + 180, 1) % 360,
    };
  });
  return { vertices: vertices.flatMap((vertex) => vertex.map((steps, axis) => steps + firstSteps[axis])), faces };
}

/** In steps. Half of the outline has a wall whose top is lower than this at one end, so gables and a porch do not count. */
function eavesOf(shells: ShellFace[][]): number {
  const tops = shells.flatMap((shell) => {
    const floor = (shell.find(({ kind }) => kind === 'ground') as ShellFace).rings[0][0][2];
    const outer = shell.filter(({ kind, rings }) => kind === 'wall' && rings[0].some(([, , z]) => z === floor));
    return outer.flatMap(({ rings }) => edgesOf(rings[0])).filter(([a, b]) => Math.min(a[2], b[2]) > floor);
  });
  const weighed = tops
    .map(([a, b]) => [Math.min(a[2], b[2]), distanceBetween(inPlan(a), inPlan(b))])
    .sort((a, b) => a[0] - b[0]);
  let left = weighed.reduce((sum, [, length]) => sum + length, 0) / 2;
  for (const [height, length] of weighed) {
    left -= length;
    if (left <= 0) return height;
  }
  return weighed[weighed.length - 1][0];
}

export function sizesOf(
  shells: ShellFace[][],
  plan: Plan,
  { firstSteps }: Site,
): Omit<Measures, 'pointCount' | 'rmse'> {
  let [lowest, highest, footprint, roof, volume] = [Infinity, -Infinity, 0, 0, 0];
  for (const { kind, polygon, rings } of shells.flat()) {
    for (const ring of kind === 'wall' ? [] : rings) {
      for (const [a, b] of edgesOf(ring)) {
        // Each triangle of a fan counts for the prism under it. Those of the floor take theirs away.
        const area = areaOfRing([ring[0], a, b].map(inPlan));
        volume += (area * (ring[0][2] + a[2] + b[2])) / 3;
        [lowest, highest] = [Math.min(lowest, a[2]), Math.max(highest, a[2])];
        if (kind === 'ground') footprint -= area;
        else roof += area * Math.hypot(1, plan.faceOf(polygon).slopeX, plan.faceOf(polygon).slopeY);
      }
    }
  }
  const [groundHeight, eavesHeight, topHeight] = [lowest, eavesOf(shells), highest].map(
    (steps) => (steps + firstSteps[2]) / STEPS_IN_UNIT,
  );
  const [footprintArea, roofArea] = [footprint, roof].map((area) => toDecimals(area / STEPS_IN_UNIT ** 2, 2));
  return {
    groundHeight,
    eavesHeight,
    topHeight,
    footprintArea,
    roofArea,
    volume: toDecimals(volume / STEPS_IN_UNIT ** 3, 1),
  };
}

/** A site's points, and how to tell those of its buildings. */
export interface Fitting {
  blocks: BlockRef[];
  voxel: number;
  site: Site;
  side: number;
  /** The role that they have, and for each node the heights that they lie between. */
  role: number;
  lows: Float32Array;
  highs: Float32Array;
}

/** For each node: 1 if all round it lies within the outline, 2 if the outline passes there, and otherwise 0. */
function zonesOf(outline: Ring[], side: number): Uint8Array {
  const zones = nodesWithin(outline, side);
  for (const [from, to] of outline.flatMap(edgesOf)) forNodesAlong(from, to, 1, side, (node) => (zones[node] = 2));
  return zones;
}

function ownPoints(
  { count, places, nodes, roles }: Selection,
  zones: Uint8Array,
  isInside: (x: number, y: number) => boolean,
  { role, lows, highs }: Fitting,
): number[] {
  const own: number[] = [];
  for (let point = 0; point < count; point++) {
    const node = nodes[point];
    const z = places[3 * point + 2];
    if (zones[node] === 0 || roles[point] !== role || z < lows[node] || z > highs[node]) continue;
    if (zones[node] === 1 || isInside(places[3 * point], places[3 * point + 1]))
      own.push(places[3 * point], places[3 * point + 1], z);
  }
  return own;
}

/** Of all the building's points within its outline, against its roofs and walls. */
export async function fitOf(
  kernel: Kernel,
  exteriors: Exterior[],
  fitting: Fitting,
): Promise<Pick<Measures, 'pointCount' | 'rmse'>> {
  const { blocks, voxel, site, side } = fitting;
  let [pointCount, sum] = [0, 0];
  for (const { places, triangles, feet } of exteriors) {
    const positions = new Float64Array(3 * places.length).map(
      (_, at) => places[Math.floor(at / 3)][at % 3] - site.origin[at % 3],
    );
    const outline = feet.map((ring) => ring.map((foot): Corner => [positions[3 * foot], positions[3 * foot + 1]]));
    const [zones, isInside] = [zonesOf(outline, side), insideTest([outline])];
    const distance = SurfaceDistance.of(kernel, { positions, triangles: new Uint32Array(triangles) });
    for (const block of blocks) {
      const own = ownPoints(await selectIn(block, { voxel, origin: site.origin, side }), zones, isInside, fitting);
      const squares = new Float32Array(own.length / 3).fill(Infinity);
      distance.lower(new Float64Array(own), squares);
      sum += squares.reduce((total, square) => total + Math.round(square * SQUARE_STEPS), 0);
      pointCount += squares.length;
    }
  }
  return { pointCount, rmse: toDecimals(voxel * Math.sqrt(sum / SQUARE_STEPS / (pointCount || 1)), 3) };
}
