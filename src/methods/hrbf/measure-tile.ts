// How far a tile's own points lie from the mesh. The tile is meshed with a ring of bricks round it,
// so that points at its edge meet their neighbours' triangles.

import type { Vector } from '../../core/bounds.js';
import { CELL_SIDE } from '../../core/cells.js';
import { OCCUPIED_LEAF } from '../../core/kernel-constants.js';
import { BRICK, grown, scaleOf, worldBox } from '../../core/lattice.js';
import type { LevelMap } from '../../core/level-map.js';
import type { Recipe } from '../../core/recipe.js';
import { release } from '../../core/release.js';
import type { Job } from '../../engine/job.js';
import type { Task, TaskContext } from '../../engine/task.js';
import { forEachTile, type Points } from '../../engine/tiles.js';
import { ownPlaces } from '../../field/gather.js';
import { type MeshInput, meshTile } from '../../field/mesh-tile.js';
import { grownMargin } from '../../field/reach.js';
import type { Kernel } from '../../kernel/kernel.js';
import { addScaled } from '../../math/dense.js';
import { vectorAt } from '../../math/vectors.js';
import { SurfaceDistance } from '../../mesh/distance.js';
import { BINS, countDistance } from '../../mesh/distance-bins.js';
import type { Fragments } from '../../mesh/fragments.js';
import { faceNormal, joinParts, trianglesWhere } from '../../mesh/part.js';
import { allKept, arraysOfPatch, BORDER, emptyPatch, type Part, type Patch } from '../../mesh/patch.js';
import { AREA_STEPS } from '../../mesh/pieces.js';
import { type Report, reportOf } from '../../mesh/report.js';
import { type BlockRef, LARGEST_BLOCK, readBlock, readsOfBlocks } from '../../store/block.js';
import { patchesOf } from '../patches.js';

interface MeasureInput extends MeshInput {
  /** The points to measure. `blocks` holds the centres. */
  pointBlocks: BlockRef[];
  /** The distance that the last bin ends at. */
  farthest: number;
}

/** What a centre costs a thread while its triangles are indexed. */
const BYTES_PER_CENTRE = 500;

/** In voxels. */
const WIDEST_IN_TOWN = 128;

/** Without the pieces that are too small, and end within the ring. */
function withoutCrumbs({ triangles, pieceOf, pieceAreas, border }: Patch, leastArea: number): Uint32Array {
  const stays = Uint8Array.from(pieceAreas, (area) => Number(area >= leastArea));
  for (let row = 0; row < border.length; row += BORDER.length) stays[pieceOf[border[row + BORDER.vertex]]] = 1;
  return stays.includes(0) ? trianglesWhere(triangles, (a) => stays[pieceOf[a]] === 1) : triangles;
}

async function meshRound(kernel: Kernel, input: MeshInput): Promise<Patch> {
  // Within a voxel or two of another level, the tile's own level stands in for that.
  const around = { ...input, tile: grown(input.tile), roles: undefined, extra: 'confidence' as const };
  if (!input.town) return meshTile(kernel, around);
  const parts: Part[] = [emptyPatch()];
  for await (const { patch } of patchesOf(kernel, { ...around, side: CELL_SIDE }))
    parts.push({ ...patch, triangles: withoutCrumbs(patch, input.settings.minArea / input.settings.voxel ** 2) });
  return { ...allKept(joinParts(parts).part).patch, pieceAreas: Float64Array.of(Infinity) };
}

/** In steps of AREA_STEPS, so that it adds up alike in any order. */
function madeUpIn(
  { positions, confidence }: Patch,
  triangles: Uint32Array,
  isOwn: (place: Vector) => boolean,
  voxel: number,
): number {
  const face = new Float64Array(3);
  let steps = 0;
  for (let first = 0; first < triangles.length; first += 3) {
    const isMadeUp =
      confidence[triangles[first]] + confidence[triangles[first + 1]] + confidence[triangles[first + 2]] === 0;
    if (isMadeUp && isOwn(vectorAt(positions, triangles[first])))
      steps += Math.round(
        (AREA_STEPS * Math.hypot(...faceNormal({ positions, triangles }, first, face))) / 2 / voxel ** 2,
      );
  }
  return steps;
}

/** Gives the bins of the points within one support of the mesh, that of their own level, then those of the others, and last the made-up area. */
async function measureTile(input: MeasureInput, { kernel }: TaskContext): Promise<Float64Array> {
  const { voxel, support, minArea } = input.settings;
  const scale = scaleOf(input.tile.level ?? 0);
  const patch = await meshRound(kernel, input);
  const triangles = withoutCrumbs(patch, minArea / voxel ** 2);
  const surface = new SurfaceDistance(patch.positions, triangles, voxel * scale);
  const isOwn = ownPlaces(input);
  const bins = new Float64Array(2 * BINS + 1);
  const [others, mostBeyond] = [bins.subarray(BINS), (BRICK * voxel * input.farthest) / support];
  bins[2 * BINS] = madeUpIn(patch, triangles, isOwn, voxel);
  const space = new Uint8Array(LARGEST_BLOCK);
  for (const block of input.pointBlocks) {
    const { position } = (await readBlock(block, space)).columns;
    for (let at = 0; at < position.length; at += 3) {
      const [x, y, z] = [position[at], position[at + 1], position[at + 2]];
      if (!isOwn([x, y, z])) continue;
      const distance = surface.from(x, y, z, BRICK * voxel * scale);
      if (distance < support * scale) countDistance(bins, distance, input.farthest);
      else countDistance(others, Math.min(distance, 0.9999 * BRICK * voxel * scale), mostBeyond);
    }
  }
  release(...arraysOfPatch(patch));
  return bins;
}

export const MEASURE_TILE: Task<MeasureInput, Float64Array> = {
  name: 'measureTile',
  reads: ({ blocks, pointBlocks }) => readsOfBlocks([...blocks, ...pointBlocks]),
  run: measureTile,
};

export async function measureFit(
  job: Job,
  { settings, town }: Recipe,
  { points, centres, map }: { points: Points; centres: Points; map?: LevelMap },
  fragments: Fragments,
): Promise<Report> {
  const { voxel } = settings;
  const farthest = settings.support * scaleOf(map?.top ?? 0);
  const margin = town ? { plan: 2 * BRICK, height: Infinity } : grownMargin(settings);
  const tiles = forEachTile(
    job,
    points,
    {
      stage: 'report',
      voxel,
      margin,
      reach: BRICK,
      bytesPerCentre: BYTES_PER_CENTRE,
      widest: town && WIDEST_IN_TOWN,
      map,
      roles: OCCUPIED_LEAF,
    },
    (input, options) => {
      const { tile } = input;
      const [blocks, pointBlocks] = [
        centres.index.refsIn(worldBox(tile, voxel, margin)),
        points.index.refsIn(worldBox(tile, voxel)),
      ];
      return job.executor.run(MEASURE_TILE, { ...input, settings, town, blocks, pointBlocks, farthest }, options);
    },
  );
  const bins = new Float64Array(2 * BINS + 1);
  for await (const counts of tiles) addScaled(bins, 1, counts);
  return reportOf(bins.subarray(0, BINS), points.count, { ...settings, support: farthest }, fragments, {
    bins: bins.subarray(BINS, 2 * BINS),
    farthest: BRICK * voxel * scaleOf(map?.top ?? 0),
    madeUpArea: (bins[2 * BINS] * voxel ** 2) / AREA_STEPS,
  });
}
