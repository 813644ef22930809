// A smooth cap over a hole: a membrane that spans the rim, and bulges as the surface round the hole does.

import type { Vector } from '../../core/bounds.js';
import { solveByConjugateGradients } from '../../math/conjugate-gradients.js';
import { addScaled, inner } from '../../math/dense.js';
import { cross, dot, tangentsOf, unit } from '../../math/vectors.js';
import { following } from '../../mesh/twins.js';
import { type Disc, discOf, refined } from './disc.js';

/** A cap's triangles are as large as the rim's, or larger if that would take more than this many for each of its edges. */
const TRIANGLES_PER_EDGE = 12;
/** The tangent of the steepest angle at which a cap leaves its rim. */
const STEEPEST = 1.5;
const MOST_ITERATIONS = 400;
/** The share of the residual's squared length that may be left. */
const TOLERANCE = 1e-8;
/** No corner's weight is less, or more, so that the membrane stays within its rim whatever the triangles' shapes. */
const WEIGHTS = { least: 0.02, most: 20 };

/** Solves Δf = −load for the vertices from `fixed` on, in place. */
async function relax(
  { triangles }: Disc,
  weights: Float64Array,
  fixed: number,
  heights: Float64Array,
  load: Float64Array,
): Promise<void> {
  function multiply(of: Float64Array, sums: Float64Array): void {
    sums.fill(0);
    for (let corner = 0; corner < triangles.length; corner++) {
      const [a, b] = [triangles[corner], triangles[following(corner)]];
      const flow = weights[corner] * (of[a] - of[b]);
      sums[a] += flow;
      sums[b] -= flow;
    }
    sums.fill(0, 0, fixed);
  }
  const pulls = new Float64Array(heights.length);
  multiply(heights, pulls);
  const wanted = pulls.map((pull, vertex) => (vertex < fixed ? 0 : load[vertex] - pull));
  const enough = TOLERANCE * inner(wanted, wanted);
  const { values } = await solveByConjugateGradients(
    { multiply, precondition: (left, into) => into.set(left), excess: (left) => inner(left, left) / enough },
    wanted,
    MOST_ITERATIONS,
  );
  addScaled(heights, 1, values);
}

/** Half the cotangent across the edge that leaves each corner, and each vertex's share of the area. */
function measure({ places, triangles }: Disc): { weights: Float64Array; areas: Float64Array } {
  const [weights, areas] = [new Float64Array(triangles.length), new Float64Array(places.length / 2)];
  for (let corner = 0; corner < triangles.length; corner++) {
    const [a, b, apex] = [triangles[corner], triangles[following(corner)], triangles[following(following(corner))]];
    const [ax, ay, bx, by] = [2 * a, 2 * a + 1, 2 * b, 2 * b + 1].map((at) => places[at] - places[2 * apex + (at % 2)]);
    const twice = Math.abs(ax * by - ay * bx);
    weights[corner] = Math.max(WEIGHTS.least, Math.min(WEIGHTS.most, (ax * bx + ay * by) / (2 * twice) || 0));
    areas[apex] += twice / 6;
  }
  return { weights, areas };
}

/** Twice the area that the ring encloses, along its normal. */
export function ringNormal(ring: Vector[]): Vector {
  const from = (place: Vector): Vector => place.map((value, axis) => value - ring[0][axis]) as Vector;
  return ring.reduce(
    (sum, place, at) =>
      cross(from(place), from(ring[(at + 1) % ring.length])).map((part, axis) => sum[axis] + part) as Vector,
    [0, 0, 0],
  );
}

/** `slope` is how steeply it should rise from the ring, along the ring's normal. Its first vertices are the ring's. */
export async function capOf(ring: Vector[], slope: number): Promise<{ places: Vector[]; triangles: number[] }> {
  const twice = ringNormal(ring);
  const area = Math.hypot(...twice) / 2;
  const normal: Vector = area > 0 ? unit(twice) : [0, 0, 1];
  const axes = [...tangentsOf(normal), normal];
  const local = ring.map((place) =>
    axes.map((axis) => dot(axis, place.map((value, part) => value - ring[0][part]) as Vector)),
  );
  const length = local.reduce(
    (sum, [x, y], at) => sum + Math.hypot(x - local[(at + 1) % ring.length][0], y - local[(at + 1) % ring.length][1]),
    0,
  );
  const flat = discOf(local.flatMap((place) => place.slice(0, 2)));
  const disc = refined(flat, Math.max((length / ring.length) ** 2, area / (TRIANGLES_PER_EDGE * ring.length)));
  const { weights, areas } = measure(disc);
  const heights = areas.map((_, vertex) => local[vertex]?.[2] ?? 0);
  // An even load gives a slope at the rim of that load times the area over the rim's length, here a round rim's.
  const load = (Math.max(-STEEPEST, Math.min(STEEPEST, slope)) * 2) / (Math.sqrt(area / Math.PI) || Infinity);
  const loads = areas.map((share) => share * load);
  await relax(disc, weights, ring.length, heights, loads);
  const places = Array.from(heights, (height, vertex): Vector => {
    const along = [disc.places[2 * vertex], disc.places[2 * vertex + 1], height];
    return ring[0].map((start, part) => axes.reduce((sum, axis, at) => sum + along[at] * axis[part], start)) as Vector;
  });
  return { places, triangles: disc.triangles };
}
