// Faces for the points of a roof that the first search has left: spires, dark slopes, and what has no plane at all.

import { quantile } from '../../../math/statistics.js';
import { type Cloud, nodeOf, pointsRound, roomForRound, shrunk } from '../cloud.js';
import { type Face, findFaces, STEEPEST } from '../planes.js';
import { NO_FACE, type Roofs } from '../roofs.js';
import type { Scale } from '../scale.js';

/** A slope that returns few pulses is searched with nodes that lie so many voxels apart. */
const SPARSE = 4;
/** Among those nodes, a face has fewer points than this at each. With more, it is a chance plane through something dense. */
const MOST_IF_SPARSE = 0.25;
/** A level face stands for so many points that lie together within that many metres of height. */
const BLOCK = { leastPoints: 6, height: 0.4 };

function leftovers({ faceOf }: Roofs): number[] {
  const points: number[] = [];
  for (let point = 0; point < faceOf.length; point++) if (faceOf[point] === NO_FACE) points.push(point);
  return points;
}

function addFace({ cloud, faces, faceOf }: Roofs, plane: Omit<Face, 'lowest' | 'highest'>): void {
  const face = { ...plane, lowest: Infinity, highest: -Infinity };
  for (const point of face.points) {
    faceOf[point] = faces.length;
    face.lowest = Math.min(face.lowest, cloud.z[point]);
    face.highest = Math.max(face.highest, cloud.z[point]);
  }
  faces.push(face);
}

function searchAgain(roofs: Roofs, points: number[], factor: number, tolerance: number, steepest: number): void {
  if (points.length < BLOCK.leastPoints) return;
  const { cloud, sources } = shrunk(roofs.cloud, points, factor);
  for (const { slopeX, slopeY, height, points: own } of findFaces(cloud, tolerance / factor, steepest).faces)
    addFace(roofs, { slopeX, slopeY, height: factor * height, points: own.map((point) => sources[point]) });
}

function isLone(cloud: Cloud, point: number, round: Int32Array): boolean {
  return pointsRound(cloud, nodeOf(cloud, point), round) <= 1 + 9 * MOST_IF_SPARSE;
}

/** In place. */
export function addSteepAndSparse(roofs: Roofs, tolerance: number): void {
  const round = roomForRound();
  searchAgain(roofs, leftovers(roofs), 1, tolerance, STEEPEST.spire);
  const lone = leftovers(roofs).filter((point) => isLone(roofs.cloud, point, round));
  searchAgain(roofs, lone, SPARSE, tolerance, STEEPEST.roof);
}

function levelFace({ z }: Cloud, points: number[]): Omit<Face, 'lowest' | 'highest'> {
  return {
    slopeX: 0,
    slopeY: 0,
    height: quantile(
      points.map((point) => z[point]),
      0.5,
    ),
    points,
  };
}

/** At the median height of these points, which keep the faces that they have. */
export function addLevelFace({ cloud, faces }: Roofs, points: number[]): void {
  const face = levelFace(cloud, points);
  faces.push({ ...face, lowest: face.height, highest: face.height });
}

/** In place: points on top that no plane explains, such as those of a large chimney, get a level one. */
export function addBlocks(roofs: Roofs, isOnTop: Uint8Array, scale: Scale): void {
  const { cloud, faceOf } = roofs;
  const [round, height] = [roomForRound(), scale.of(BLOCK.height)];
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
    if (points.length >= BLOCK.leastPoints) addFace(roofs, levelFace(cloud, points));
  }
}
