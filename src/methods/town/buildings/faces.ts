// Faces for the points of a roof that the first search has left: spires, dark slopes, and what has no plane at all.

import { type Cloud, nodeOf, pointsRound, roomForRound, subsetOf } from '../cloud.js';
import { type Face, findFaces, heightOn, PlaneFit, STEEPEST } from '../planes.js';
import { NO_FACE, type Roofs } from '../roofs.js';
import type { Scale } from '../scale.js';
import { Line } from './line.js';

/** The least difference between the slopes at a ridge. */
const LEAST_FOLD = 0.3;

/** A point of a slope that returns few pulses has at most so many round it, itself included. */
const LONE = 3;
/** So many such points on one plane, within that many metres of one, are a face. Planes are tried through each and its nearest. */
const SPARSE = { leastPoints: 6, reach: 10, nearest: 6 };
/** A level face stands for so many points, at so many nodes, that lie together within that many metres of height. */
const BLOCK = { leastPoints: 4, leastNodes: 3, height: 0.4 };

function leftovers({ faceOf }: Roofs): number[] {
  const points: number[] = [];
  for (let point = 0; point < faceOf.length; point++) if (faceOf[point] === NO_FACE) points.push(point);
  return points;
}

function addFace(
  { cloud, faces, faceOf }: Roofs,
  { slopeX, slopeY, height, points }: Omit<Face, 'lowest' | 'highest'>,
): void {
  const face = { slopeX, slopeY, height, points, lowest: Infinity, highest: -Infinity };
  for (const point of face.points) {
    faceOf[point] = faces.length;
    face.lowest = Math.min(face.lowest, cloud.z[point]);
    face.highest = Math.max(face.highest, cloud.z[point]);
  }
  faces.push(face);
}

/** In place. */
export function addSpires(roofs: Roofs, tolerance: number): void {
  const [sources, isLeft] = [leftovers(roofs), new Uint8Array(roofs.cloud.count)];
  for (const point of sources) isLeft[point] = 1;
  for (const face of findFaces(subsetOf(roofs.cloud, isLeft), tolerance, STEEPEST.spire).faces)
    addFace(roofs, { ...face, points: face.points.map((point) => sources[point]) });
}

/** In place: the planes that most of the lone points lie on. Gives their ridges. */
export function addDarkSlopes(roofs: Roofs, tolerance: number, scale: Scale): Line[] {
  const { cloud, faceOf } = roofs;
  const lit = [...roofs.faces];
  const { x, y, z } = cloud;
  const [round, fit] = [roomForRound(), new PlaneFit()];
  const lone = leftovers(roofs).filter((point) => pointsRound(cloud, nodeOf(cloud, point), round) <= LONE);
  for (const seed of lone) {
    if (faceOf[seed] !== NO_FACE) continue;
    const distanceTo = (point: number): number => Math.sqrt((x[point] - x[seed]) ** 2 + (y[point] - y[seed]) ** 2);
    const near = lone
      .filter((point) => faceOf[point] === NO_FACE && distanceTo(point) < scale.of(SPARSE.reach))
      .sort((a, b) => distanceTo(a) - distanceTo(b));
    let best: number[] = [];
    for (let one = 1; one < Math.min(near.length, SPARSE.nearest); one++) {
      for (let other = one + 1; other < Math.min(near.length, SPARSE.nearest + 1); other++) {
        fit.fit(cloud, [seed, near[one], near[other]], 3);
        const on = near.filter(
          (point) => Math.abs(heightOn(fit, x[point], y[point]) - z[point]) < tolerance * fit.tilt,
        );
        if (fit.tilt < STEEPEST.roof && on.length > best.length) best = on;
      }
    }
    if (best.length < Math.max(SPARSE.leastPoints, near.length / 2)) continue;
    fit.fit(cloud, best, best.length);
    if (fit.width > 1) addFace(roofs, { slopeX: fit.slopeX, slopeY: fit.slopeY, height: fit.height, points: best });
  }
  return roofs.faces
    .slice(lit.length)
    .flatMap((dark) => lit.flatMap((face) => ridgeWith(dark, face, cloud, scale) ?? []));
}

/** A dark slope has too few points to mark its ridge. That runs where a face near it has points along their common line. */
function ridgeWith(dark: Face, face: Face, { x, y }: Cloud, scale: Scale): Line | undefined {
  const [acrossX, acrossY] = [face.slopeX - dark.slopeX, face.slopeY - dark.slopeY];
  const fold = Math.hypot(acrossX, acrossY);
  if (fold < LEAST_FOLD) return undefined;
  const offset = (dark.height - face.height) / fold ** 2;
  const line = new Line(offset * acrossX, offset * acrossY, -acrossY / fold, acrossX / fold);
  const isNearDark = (point: number): boolean =>
    dark.points.some((other) => Math.hypot(x[other] - x[point], y[other] - y[point]) < scale.of(SPARSE.reach));
  const places = face.points
    .filter((point) => Math.abs(line.offsetOf(x[point], y[point])) < 1 && isNearDark(point))
    .map((point) => line.placeOf(x[point], y[point]));
  if (places.length < SPARSE.leastPoints) return undefined;
  [line.from, line.to] = [Math.min(...places), Math.max(...places)];
  return line;
}

function levelFace({ z }: Cloud, points: number[]): Omit<Face, 'lowest' | 'highest'> {
  const heights = new Float32Array(points.length).map((_, at) => z[points[at]]).sort();
  return { slopeX: 0, slopeY: 0, height: heights[points.length >> 1], points };
}

/** At the median height of these points, which keep the faces that they have. */
export function addLevelFace({ cloud, faces }: Roofs, points: number[]): void {
  const { height } = levelFace(cloud, points);
  faces.push({ slopeX: 0, slopeY: 0, height, points, lowest: height, highest: height });
}

/** In place: points on top that no plane explains, such as those of a large chimney, get a level one. */
export function addBlocks(roofs: Roofs, isOnTop: Uint8Array, scale: Scale, noise: number): void {
  const { cloud, faceOf } = roofs;
  const [round, height] = [roomForRound(), scale.of(BLOCK.height) + noise];
  const isFree = isOnTop.map((onTop, point) => Number(onTop && faceOf[point] === NO_FACE));
  for (let seed = isFree.indexOf(1); seed >= 0; seed = isFree.indexOf(1, seed)) {
    const points = [seed];
    isFree[seed] = 0;
    for (const point of points) {
      for (const other of round.subarray(0, pointsRound(cloud, nodeOf(cloud, point), round))) {
        if (!isFree[other] || Math.abs(cloud.z[other] - cloud.z[seed]) > height) continue;
        isFree[other] = 0;
        points.push(other);
      }
    }
    const nodes = new Set(points.map((point) => nodeOf(cloud, point)));
    if (points.length >= BLOCK.leastPoints && nodes.size >= BLOCK.leastNodes) addFace(roofs, levelFace(cloud, points));
  }
}
