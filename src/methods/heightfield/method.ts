// `--method heightfield`: turn to the view ▶ fill holes ▶ tiles in the pool ▶ turn back

import { AXES, padded, type Vector } from '../../core/bounds.js';
import { latticePlace } from '../../core/lattice.js';
import type { Options } from '../../core/options.js';
import type { Recipe } from '../../core/recipe.js';
import type { Job } from '../../engine/job.js';
import type { AnyTask } from '../../engine/task.js';
import { forEachTile, type TilePass } from '../../engine/tiles.js';
import { arrangeStore } from '../../ingest/rewrite.js';
import { boundsOutOfFrame, outOfFrame } from '../../math/local-frame.js';
import { cross, unit } from '../../math/vectors.js';
import type { PlacedPatch } from '../../mesh/patch.js';
import type { MeshSource, MeshSupply, MeshWants } from '../../mesh/source.js';
import { chooseHeightLengths } from '../../survey/choose-method-settings.js';
import { paintFor } from '../../survey/choose-recipe.js';
import { checkFill } from '../../survey/choose-settings.js';
import { meshInfoOf, pointsOf, type Scan } from '../../survey/scan.js';
import { blendMargin } from './blend.js';
import { FILL_HEIGHTS } from './fill-heights.js';
import { FIND_HOLE } from './find-hole.js';
import { fillHoles } from './holes.js';
import { MESH_HEIGHTS } from './mesh-heights.js';

/** In voxels. A tile's patches then fit any budget. */
const WIDEST_TILE = 256;

/** Undefined for the view from above. */
function axesOf(view: Options['view'] = 'z'): Vector[] | undefined {
  const named = (name: string): Vector =>
    AXES.map((axis) => Number(name.endsWith('xyz'[axis])) * (name[0] === '-' ? -1 : 1)) as Vector;
  const up = unit(typeof view === 'string' ? named(view) : view);
  if (up[2] === 1) return undefined;
  const across = unit(cross(Math.abs(up[2]) < 0.9 ? [0, 0, 1] : [0, 1, 0], up));
  return [across, cross(up, across), up];
}

export const tasks: AnyTask[] = [FIND_HOLE, FILL_HEIGHTS, MESH_HEIGHTS];

/** In voxels: how far beyond the highest and lowest points a fit may swing. Enough for a summit between points. */
const OVERSHOOT = 0.05;

export async function meshScan(job: Job, scan: Scan, wants: MeshWants): Promise<MeshSource> {
  const { view, fill, kernel = 'imq', interpolate = 'all' } = job.options;
  const lengths = chooseHeightLengths(scan, job.options);
  const { voxel, support } = lengths;
  checkFill(fill, scan, lengths);
  const recipe: Recipe = {
    settings: { ...lengths, orient: 'up' },
    paint: paintFor(job, scan),
    hasClasses: scan.classified > 0,
    isTerrain: true,
  };
  const axes = axesOf(view);
  const frame = axes && { axes, origin: [0, 0, 0] as Vector };
  const index = frame ? await arrangeStore(job, job, scan.store, { heightScale: 1, frame }) : scan.index;
  const points = await fillHoles(job, pointsOf({ ...scan, index }), recipe, axes);
  const extent = padded(points.index.bounds, 2 * support);
  const heights = padded(points.index.bounds, OVERSHOOT * voxel);
  const info = { ...meshInfoOf(scan, recipe), extent: frame ? boundsOutOfFrame(extent, frame) : extent };

  const shared = {
    voxel,
    kernel,
    paint: recipe.paint,
    hasClasses: recipe.hasClasses,
    interpolates: interpolate === 'all',
    support: support / voxel,
    spacing: scan.spacing / voxel,
    range: [heights.min, heights.max].map((corner) => latticePlace(corner[2], voxel)),
    hasConfidence: wants.attributes.includes('confidence'),
  };
  async function* patches(): AsyncGenerator<PlacedPatch> {
    const pass: TilePass = {
      stage: 'mesh',
      voxel,
      margin: { plan: blendMargin(shared.support), height: Infinity },
      reach: shared.support + 2,
      widest: WIDEST_TILE,
    };
    const tiles = forEachTile(job, points, pass, (input, options) =>
      job.executor.run(MESH_HEIGHTS, { ...shared, ...input }, options),
    );
    for await (const tile of tiles) {
      if (frame) for (const { patch } of tile) outOfFrame(patch, frame);
      yield* tile;
    }
  }
  const start = async (): Promise<MeshSupply> => ({
    patches: patches(),
    isWhole: true,
    scanned: async () => ({ points: pointsOf(scan) }),
    details: { name: 'heightfield', kernel, madeUpPoints: points.count - scan.kept },
  });
  return { info, start };
}
