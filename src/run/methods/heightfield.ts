// `--method heightfield`: turn to the view ▶ fill holes ▶ tiles in the pool ▶ turn back

import { AXES, type Bounds, boundsOfPlaces, padded, type Vector } from '../../core/bounds.js';
import { latticePlace } from '../../core/lattice.js';
import type { Options } from '../../core/options.js';
import { addScaled } from '../../math/dense.js';
import { cross, turn, unit } from '../../math/vectors.js';
import { BINS } from '../../mesh/distance-bins.js';
import type { Placed } from '../../mesh/patch.js';
import { blendMargin } from '../../methods/heightfield/blend.js';
import { chooseHeightLengths } from '../../prepare/choose-method-settings.js';
import { checkFill } from '../../prepare/choose-settings.js';
import type { Recipe } from '../../prepare/recipe.js';
import type { Outputs, Summary } from '../deliver.js';
import type { Job } from '../job.js';
import { arrangeStore, type Scan } from '../load.js';
import { paintFor, pointsOf, subjectOf } from '../prepare.js';
import { reportOf } from '../report.js';
import { forEachTile } from '../tiles.js';
import { fillHoles } from './height-holes.js';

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

function turnedBounds({ min, max }: Bounds, axes: Vector[]): Bounds {
  const corners = new Float64Array(24).map((_, at) => ((Math.floor(at / 3) >> (at % 3)) & 1 ? max : min)[at % 3]);
  return boundsOfPlaces(turn(corners, axes));
}

export async function meshScan(job: Job, scan: Scan, outputs: Outputs): Promise<Summary> {
  const { view, fill, kernel = 'imq', interpolate = 'all', report } = job.options;
  const lengths = chooseHeightLengths(scan, job.options);
  const { voxel, support } = lengths;
  checkFill(fill, scan, lengths);
  const recipe: Recipe = { settings: { ...lengths, orient: 'up' }, paint: paintFor(job, scan) };
  const axes = axesOf(view);
  const back = axes && AXES.map((axis) => axes.map((direction) => direction[axis]) as Vector);
  const index = axes ? await arrangeStore(job, job, scan.store, { heightScale: 1, axes }) : scan.index;
  const points = await fillHoles(job, pointsOf({ ...scan, index }), recipe, axes);
  const extent = padded(points.index.bounds, 2 * support);
  const subject = { ...subjectOf(scan, recipe), extent: back ? turnedBounds(extent, back) : extent };
  outputs.expect(subject);

  const task = {
    voxel,
    kernel,
    paint: recipe.paint,
    interpolates: interpolate === 'all',
    support: support / voxel,
    spacing: scan.spacing / voxel,
    range: [extent.min, extent.max].map((corner) => latticePlace(corner[2], voxel)),
    hasConfidence: outputs.orders.some(({ hasConfidence }) => hasConfidence),
    measures: Boolean(report),
  };
  const bins = new Float64Array(BINS);
  async function* patches(): AsyncGenerator<Placed> {
    const tiles = forEachTile(job, points, {
      stage: 'mesh',
      voxel,
      margin: { plan: blendMargin(task.support), height: Infinity },
      reach: task.support + 2,
      widest: WIDEST_TILE,
      run: (tile, blocks) => job.pool.run('meshHeights', { ...task, tile, blocks }),
    });
    for await (const tile of tiles) {
      if (report) addScaled(bins, 1, tile.bins);
      for (const { patch } of tile.patches)
        for (const values of back ? [patch.positions, patch.normals] : []) turn(values, back as Vector[]);
      yield* tile.patches;
    }
  }
  const summary = await outputs.deliver(subject, {
    patches: patches(),
    isWhole: true,
    measureFit: async (fragments) => reportOf(bins, scan.kept, recipe.settings, fragments),
  });
  return { ...summary, method: { name: 'heightfield', kernel, madeUpPoints: points.count - scan.kept } };
}
