// Fills the holes of a height field that `--fill` and `--fill-at` choose, by adding made-up points to the store.

import { around, longestSide, type Vector } from '../../core/bounds.js';
import { HermeshError } from '../../core/errors.js';
import type { Recipe } from '../../core/recipe.js';
import { Region } from '../../core/region.js';
import type { Job } from '../../engine/job.js';
import { forEachTile, type Points, segmentsOf, type TilePass, withSegments } from '../../engine/tiles.js';
import { turn } from '../../math/vectors.js';
import { FILL_HEIGHTS, FILL_MARGIN, fillSteps } from './fill-heights.js';
import { FIND_HOLE, type Hole, SEARCHED } from './find-hole.js';

/** In steps. A tile's made-up points then fit any worker. */
const WIDEST_TILE = 256;

async function fillUpTo(
  job: Job,
  given: Points,
  { settings, paint, hasClasses }: Recipe,
  width: number,
  chosen?: { hole: Hole; region: Region },
): Promise<Points> {
  let points = given;
  for (const voxel of fillSteps(width, settings.support)) {
    const shared = { voxel, paint, hasClasses, kernel: job.options.kernel ?? 'imq', hole: chosen?.hole };
    const margin = { plan: FILL_MARGIN, height: Infinity };
    const pass: TilePass = {
      stage: 'fill',
      voxel,
      margin,
      reach: FILL_MARGIN,
      widest: WIDEST_TILE,
      region: chosen?.region,
    };
    const tiles = forEachTile(job, points, pass, (input, options) =>
      job.withDestination(WIDEST_TILE ** 2, (destination) =>
        job.executor.run(FILL_HEIGHTS, { ...shared, ...input }, { ...options, destination }),
      ),
    );
    points = withSegments(points, await segmentsOf(tiles));
  }
  return points;
}

/** Looks ever wider, on ever coarser lattices. */
async function fillAround(job: Job, points: Points, recipe: Recipe, place: Vector, name: string): Promise<Points> {
  const { support } = recipe.settings;
  for (let voxel = support / 3; ; voxel *= 2) {
    const { min, max } = around(place, (SEARCHED + 1) * voxel);
    const blocks = points.index.refsIn({ min: [min[0], min[1], -Infinity], max: [max[0], max[1], Infinity] });
    const hole = await job.executor.run(FIND_HOLE, { blocks, voxel, place, radius: Math.max(1, support / voxel) });
    if (typeof hole === 'object')
      return fillUpTo(job, points, recipe, hole.width, {
        hole,
        region: new Region([[min[0], min[1], max[0], max[1]]]),
      });
    if (hole === 'covered' && voxel < support / 2) {
      job.notice(`--fill-at ${name}: there is surface at that place already.`);
      return points;
    }
    if (hole === 'covered' || SEARCHED * voxel > 1.2 * longestSide(points.index.bounds))
      throw new HermeshError(
        'usage',
        `--fill-at ${name} is not in a hole: the gap there is open to the outside. --fill closes gaps by their width.`,
      );
  }
}

/** `axes` are those of the view, if the store was turned to it. */
export async function fillHoles(job: Job, given: Points, recipe: Recipe, axes?: Vector[]): Promise<Points> {
  const { fill = 0, fillAt = [] } = job.options;
  let points = await fillUpTo(job, given, recipe, fill);
  for (const place of (typeof fillAt[0] === 'number' ? [fillAt] : fillAt) as number[][]) {
    if (axes && place.length < 3)
      throw new HermeshError('usage', `With --view, --fill-at needs x,y,z; found ${place}.`);
    const whole = Float64Array.of(place[0], place[1], place[2] ?? 0);
    points = await fillAround(job, points, recipe, [...(axes ? turn(whole, axes) : whole)] as Vector, place.join());
  }
  return points;
}
