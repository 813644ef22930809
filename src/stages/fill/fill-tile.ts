// Closes gaps through a coarser level of the field. Its surface is sampled where the scan has no points,
// except where a disc as wide as the largest gap to close would fit: that leaves large holes and outer borders alone.

import { type PointBatch, pointsAt } from '../../core/batch.js';
import { GAP_STEPS } from '../../core/kernel-constants.js';
import { grown, latticePlace } from '../../core/lattice.js';
import { PlaceGrid } from '../../core/place-grid.js';
import { release } from '../../core/release.js';
import type { Settings } from '../../core/settings.js';
import { ownPlaces } from '../../field/gather.js';
import { type MeshInput, meshTile } from '../../field/mesh-tile.js';
import { blendedPaint, usesClasses } from '../../field/paint.js';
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
function meshWithGaps(kernel: Kernel, input: MeshInput): Promise<Patch> {
  return meshTile(kernel, { ...input, tile: grown(input.tile), roles: undefined, extra: 'gaps' });
}

export async function fillTile(kernel: Kernel, input: MeshInput & { settings: FillLevel }): Promise<Centres> {
  const { voxel, width } = input.settings;
  const patch = await meshWithGaps(kernel, input);
  const isOwn = ownPlaces(input);
  const { confidence: gaps } = patch;
  const inGaps = [...gaps.keys()].filter((vertex) => gaps[vertex] > LEAST_GAP * GAP_STEPS);
  const places = inGaps.flatMap((vertex) =>
    [0, 1, 2].map((axis) => latticePlace(patch.positions[3 * vertex + axis], voxel, input.tile.level)),
  );
  const grid = new PlaceGrid(places, VOXELS_IN_GAP / 2);
  const staysOpen = new Uint8Array(inGaps.length);
  for (const [index, vertex] of inGaps.entries()) {
    const gap = gaps[vertex] / GAP_STEPS;
    if (gap <= width / voxel / 2 + SLACK) continue;
    grid.forEachNear(places[3 * index], places[3 * index + 1], places[3 * index + 2], gap + SLACK, (other) => {
      staysOpen[other] = 1;
    });
  }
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
  const patch = await meshWithGaps(kernel, input);
  const isOwn = ownPlaces(input);
  const sparse = [...patch.confidence.keys()].filter(
    (vertex) => patch.confidence[vertex] > SPARSE * GAP_STEPS && isOwn(vectorAt(patch.positions, vertex)),
  );
  const columns = { position: patch.positions, normal: patch.normals };
  const centres = pointsAt({ count: patch.confidence.length, columns }, sparse) as Centres;
  centres.columns.scaffold = new Uint8Array(sparse.length).fill(1);
  release(...arraysOfPatch(patch));
  return centres;
}
