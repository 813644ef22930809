// Closes gaps through a coarser level of the field. Its surface is sampled where the scan has no points,
// except where a disc as wide as the largest gap to close would fit: that leaves large holes and outer borders alone.

import { type PointBatch, pointsAt } from '../../core/batch.js';
import { GAP_STEPS } from '../../core/kernel-constants.js';
import { latticePlace } from '../../core/lattice.js';
import { PlaceGrid } from '../../core/place-grid.js';
import { release } from '../../core/release.js';
import type { Settings } from '../../core/settings.js';
import { ownPlaces } from '../../field/gather.js';
import { type MeshInput, meshWithRing } from '../../field/mesh-tile.js';
import { blendedPaint, usesClasses } from '../../field/paint.js';
import { NARROW_RING } from '../../field/reach.js';
import type { Kernel } from '../../kernel/kernel.js';
import { vectorAt } from '../../math/vectors.js';
import type { Patch } from '../../mesh/patch.js';
import { arraysOfPatch } from '../../mesh/patch.js';
import type { Centres } from '../centres.js';

/** A level's voxels across the widest gap that it closes. */
const VOXELS_IN_GAP = 6;
/** In a level's voxels: nearer to a centre than this is no gap, and distances to centres overstate gaps by this. */
const LEAST_GAP = 1.1;
const SLACK = 0.4;
/** In the mesh's voxels: the distance from the points at which the mesh needs scaffolding. */
const SPARSE = 0.7;
/** In voxels. An open place keeps vertices open up to a support away, so the ring must hold those too. */
export const GAP_RING = NARROW_RING + 8;

export interface FillLevel extends Settings {
  /** The widest gap to close. */
  width: number;
  /** In supports. A level's own support spans its gaps, so it need hardly grow, and margins stay narrow. */
  widest: number;
}

/** Coarsest first. Each level also closes the gaps between the samples of the one before. */
export function fillLevels(settings: Settings, width: number): FillLevel[] {
  const voxel = Math.max(settings.voxel, width / VOXELS_IN_GAP);
  const level = { ...settings, voxel, support: VOXELS_IN_GAP * voxel, smooth: 0, width, widest: 2 };
  return voxel > 2.5 * settings.voxel ? [level, ...fillLevels(settings, width / 3)] : [level];
}

/** A gap can run on into bricks of other levels, so all are meshed. */
async function meshWithGaps(
  kernel: Kernel,
  input: MeshInput,
  leastGap: number,
  ring: number,
): Promise<{ patch: Patch; inGaps: number[] }> {
  const patch = await meshWithRing(kernel, { ...input, roles: undefined, extra: 'gaps', leastGap }, ring);
  return { patch, inGaps: indicesAbove(patch.confidence, leastGap * GAP_STEPS) };
}

function indicesAbove(values: Uint8Array, least: number): number[] {
  const indices: number[] = [];
  for (let at = 0; at < values.length; at++) if (values[at] > least) indices.push(at);
  return indices;
}

/** Marks each place that lies within one of the discs. `radii` is 0 for a place without one. */
function withinDiscs(places: number[], radii: number[]): Uint8Array {
  const grid = new PlaceGrid(places, VOXELS_IN_GAP);
  const isWithin = new Uint8Array(radii.length);
  const mark = (other: number): void => {
    isWithin[other] = 1;
  };
  for (const [index, radius] of radii.entries())
    if (radius > 0) grid.forEachNear(places[3 * index], places[3 * index + 1], places[3 * index + 2], radius, mark);
  return isWithin;
}

export async function fillTile(kernel: Kernel, input: MeshInput & { settings: FillLevel }): Promise<Centres> {
  const { voxel, width } = input.settings;
  const { patch, inGaps } = await meshWithGaps(kernel, input, LEAST_GAP, GAP_RING);
  const isOwn = ownPlaces(input);
  const { confidence: gaps } = patch;
  const places = inGaps.flatMap((vertex) =>
    [0, 1, 2].map((axis) => latticePlace(patch.positions[3 * vertex + axis], voxel, input.tile.level)),
  );
  const radii = inGaps
    .map((vertex) => gaps[vertex] / GAP_STEPS)
    .map((gap) => (gap > width / voxel / 2 + SLACK ? gap + SLACK : 0));
  const staysOpen = withinDiscs(places, radii);
  const kept = [...inGaps.keys()].filter(
    (index) => !staysOpen[index] && isOwn(vectorAt(patch.positions, inGaps[index])),
  );
  const ofVertices: PointBatch['columns'] = {
    position: patch.positions,
    normal: patch.normals,
    color: blendedPaint(input) && patch.colors,
    class: usesClasses(input) ? patch.classes : undefined,
  };
  const centres = pointsAt(
    { count: gaps.length, columns: ofVertices },
    kept.map((index) => inGaps[index]),
  ) as Centres;
  centres.columns.position.set(kept.flatMap((index) => vectorAt(places, index)));
  centres.columns.madeUp = new Uint8Array(kept.length).fill(1);
  release(...arraysOfPatch(patch));
  return centres;
}

/** Samples of the mesh itself where its points are sparse. They show the levels that there is no hole there. */
export async function scaffoldTile(kernel: Kernel, input: MeshInput): Promise<Centres> {
  const { patch, inGaps } = await meshWithGaps(kernel, input, SPARSE, NARROW_RING);
  const isOwn = ownPlaces(input);
  const sparse = inGaps.filter((vertex) => isOwn(vectorAt(patch.positions, vertex)));
  const columns = { position: patch.positions, normal: patch.normals };
  const centres = pointsAt({ count: patch.confidence.length, columns }, sparse) as Centres;
  centres.columns.scaffold = new Uint8Array(sparse.length).fill(1);
  release(...arraysOfPatch(patch));
  return centres;
}
