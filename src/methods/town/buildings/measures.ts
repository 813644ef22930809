// What is told of a building besides its shape.

import { latticePlace } from '../../../core/lattice.js';
import { insideTest } from '../../../ingest/clip.js';
import type { Kernel } from '../../../kernel/kernel.js';
import { DEGREE } from '../../../math/vectors.js';
import { type Measures, type Solid, STEPS_IN_UNIT } from '../../../mesh/buildings.js';
import { SurfaceDistance } from '../../../mesh/surface-distance.js';
import { type BlockRef, LARGEST_BLOCK, peekBlock } from '../../../store/block.js';
import { ROLE_OF_CLASS } from '../classes.js';
import { areaOfRing, boxOfCorners, distanceBetween, edgesOf, type Ring } from '../rings.js';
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

export interface Fitting {
  blocks: BlockRef[];
  voxel: number;
  /** Whether a point with that role, at that place on the lattice, is a building's. */
  isOfBuilding(role: number, x: number, y: number, z: number): boolean;
}

const space = new Uint8Array(LARGEST_BLOCK);

/** Of all the building's points within its outline, against its roofs and walls. */
export async function fitOf(
  kernel: Kernel,
  exteriors: Exterior[],
  { blocks, voxel, isOfBuilding }: Fitting,
): Promise<Pick<Measures, 'pointCount' | 'rmse'>> {
  let [pointCount, sum] = [0, 0];
  for (const { places, triangles, feet } of exteriors) {
    const outline: Ring[] = feet.map((ring) => ring.map((foot) => inPlan(places[foot])));
    const [[left, front, right, back], isInside] = [boxOfCorners(outline[0]), insideTest([outline])];
    const distance = SurfaceDistance.of(kernel, {
      positions: Float64Array.from(places.flat()),
      triangles: Uint32Array.from(triangles),
    });
    for (const block of blocks) {
      const { count, columns } = await peekBlock(block, space);
      const own: number[] = [];
      for (let point = 0; point < count; point++) {
        const x = latticePlace(columns.position[3 * point], voxel);
        const y = latticePlace(columns.position[3 * point + 1], voxel);
        if (x < left || x > right || y < front || y > back) continue;
        const z = latticePlace(columns.position[3 * point + 2], voxel);
        if (isOfBuilding(ROLE_OF_CLASS[columns.class?.[point] ?? 0], x, y, z) && isInside(x, y)) own.push(x, y, z);
      }
      const squares = new Float32Array(own.length / 3).fill(Infinity);
      distance.lower(Float64Array.from(own), squares);
      for (const square of squares) sum += Math.round(square * SQUARE_STEPS);
      pointCount += squares.length;
    }
  }
  return { pointCount, rmse: toDecimals(voxel * Math.sqrt(sum / SQUARE_STEPS / (pointCount || 1)), 3) };
}
