// Fills the holes of a height field that `--fill` and `--fill-at` choose, by adding made-up points to the store.

import { around, longestSide, type Vector } from '../../core/bounds.js';
import { HermeshError } from '../../core/errors.js';
import { areaOf, Region } from '../../core/region.js';
import type { Job } from '../../engine/job.js';
import { forEachTile, type Points, segmentsOf, withSegments } from '../../engine/tiles.js';
import { turn } from '../../math/vectors.js';
import type { Pass } from '../../stages/stage.js';
import { FILL_HEIGHTS, FILL_MARGIN, fillSteps } from './fill-heights.js';
import { FIND_HOLE, type Hole, SEARCHED } from './find-hole.js';
import type { HeightRecipe } from './recipe.js';

/** In steps. A tile's made-up points then fit any worker. */
const WIDEST_TILE = 256;

/** Coarsest first. With a `hole`, only that is filled. */
function passesUpTo({ settings, paint, hasClasses, rbf }: HeightRecipe, width: number, hole?: Hole): Pass[] {
  return fillSteps(width, settings.support).map((voxel) => ({
    stage: 'fill',
    voxel,
    margin: { plan: FILL_MARGIN, height: Infinity },
    reach: FILL_MARGIN,
    widest: WIDEST_TILE,
    async run(job, points, pass) {
      const tiles = forEachTile(job, points, pass, (input, options) =>
        job.withDestination(WIDEST_TILE ** 2, (destination) =>
          job.executor.run(
            FILL_HEIGHTS,
            { voxel, paint, hasClasses, rbf, hole, ...input },
            { ...options, destination },
          ),
        ),
      );
      return withSegments(points, await segmentsOf(tiles));
    },
  }));
}

/** Looks ever wider, on ever coarser lattices. */
async function fillAround(job: Job, given: Points, recipe: HeightRecipe, place: Vector, name: string): Promise<Points> {
  const { support } = recipe.settings;
  let points = given;
  for (let voxel = support / 3; ; voxel *= 2) {
    const { min, max } = around(place, (SEARCHED + 1) * voxel);
    const blocks = points.index.refsIn({ min: [min[0], min[1], -Infinity], max: [max[0], max[1], Infinity] });
    const hole = await job.executor.run(FIND_HOLE, { blocks, voxel, place, radius: Math.max(1, support / voxel) });
    if (typeof hole === 'object') {
      const region = new Region([areaOf({ min, max })]);
      for (const pass of passesUpTo(recipe, hole.width, hole))
        points = await pass.run(job, points, { ...pass, region });
      return points;
    }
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

/** A chosen hole may be of any size, so no project can have this pass. */
function passAround(recipe: HeightRecipe, place: number[]): Pass {
  const { axes, settings } = recipe;
  if (axes && place.length < 3) throw new HermeshError('usage', `With --view, --fill-at needs x,y,z; found ${place}.`);
  const whole = Float64Array.of(place[0], place[1], place[2] ?? 0);
  const turned = [...(axes ? turn(whole, axes) : whole)] as Vector;
  return {
    stage: 'fill',
    voxel: settings.voxel,
    margin: { plan: Infinity, height: Infinity },
    run: (job, points) => fillAround(job, points, recipe, turned, place.join()),
  };
}

export function fillingPasses(recipe: HeightRecipe): Pass[] {
  return [...passesUpTo(recipe, recipe.fill ?? 0), ...recipe.fillAt.map((place) => passAround(recipe, place))];
}
