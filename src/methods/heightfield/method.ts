// `--method heightfield`: turn to the view ▶ fill holes ▶ tiles in the pool ▶ turn back

import { AXES, type Bounds, type Vector } from '../../core/bounds.js';
import type { Options } from '../../core/options.js';
import type { Choice } from '../../core/recipe.js';
import type { Job } from '../../engine/job.js';
import type { Points } from '../../engine/tiles.js';
import { indexStore, rewriteStore } from '../../ingest/rewrite.js';
import { cross, unit } from '../../math/vectors.js';
import type { Pass } from '../../stages/stage.js';
import { chooseHeightLengths } from '../../survey/choose-method-settings.js';
import { paintFor } from '../../survey/choose-recipe.js';
import { checkFill, type Lengths, SUPPORT_IN_SPACINGS } from '../../survey/choose-settings.js';
import type { Scan } from '../../survey/scan.js';
import type { MeshPass, TiledMethod } from '../method.js';
import { blendMargin } from './blend.js';
import { FILL_HEIGHTS } from './fill-heights.js';
import { FIND_HOLE } from './find-hole.js';
import { fillingPasses } from './holes.js';
import { meshHeights } from './mesh-heights.js';
import type { HeightRecipe } from './recipe.js';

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

function heightsIn({ min, max }: Bounds): [number, number] {
  return [min[2], max[2]];
}

/** The spacing that a support is chosen for, in voxels. Unlike the measured one, it is the same for any part of the points. */
function spacingFor({ support, voxel }: Lengths): number {
  return support / SUPPORT_IN_SPACINGS / voxel;
}

async function choose(job: Job, scan: Scan): Promise<Choice<HeightRecipe>> {
  const { view, fill, fillAt = [], kernel: rbf = 'imq', interpolate = 'all', support } = job.options;
  const lengths = chooseHeightLengths(scan, job.options);
  checkFill(fill, scan, lengths);
  const axes = axesOf(view);
  const recipe: HeightRecipe = {
    method: 'heightfield',
    settings: { ...lengths, orient: 'up' },
    paint: paintFor(job, scan),
    hasClasses: scan.classified > 0,
    isTerrain: true,
    rbf,
    interpolates: interpolate === 'all',
    spacing: support ? spacingFor(lengths) : scan.spacing / lengths.voxel,
    heights: axes ? undefined : heightsIn(scan.index.bounds),
    axes,
    fill,
    fillAt: (typeof fillAt[0] === 'number' ? [fillAt] : fillAt) as number[][],
  };
  return { recipe };
}

/** Every point goes somewhere else, so no project can have this pass. */
function turningPass(axes: Vector[], voxel: number): Pass {
  async function run(job: Job, points: Points): Promise<Points> {
    const store = { segments: points.index.segments, probes: [] };
    // The points as they were read stay, for outputs that go back to them.
    const allocator = { withDestination: job.withDestination.bind(job), discard: async () => {} };
    await rewriteStore(job, allocator, store, { conversion: { heightScale: 1, basis: { axes, origin: [0, 0, 0] } } });
    return { ...points, index: await indexStore(job, job, store) };
  }
  return { stage: 'sort', voxel, margin: { plan: Infinity, height: Infinity }, run };
}

function meshPass({ settings: { voxel, support } }: HeightRecipe): MeshPass {
  const margin = { plan: blendMargin(support / voxel), height: Infinity };
  return { stage: 'mesh', voxel, margin, reach: support / voxel + 2, widest: WIDEST_TILE };
}

export const method: TiledMethod<HeightRecipe> = {
  tasks: [FIND_HOLE, FILL_HEIGHTS],
  choose,
  passes: (recipe) => [
    ...(recipe.axes ? [turningPass(recipe.axes, recipe.settings.voxel)] : []),
    ...fillingPasses(recipe),
  ],
  meshPass,
  inputsFor:
    ({ index }, recipe) =>
    () => ({ recipe: { ...recipe, heights: recipe.heights ?? heightsIn(index.bounds) } }),
  patches: (_, input) => meshHeights(input),
  followsEveryPoint: false,
  details: ({ rbf }, madeUpPoints) => ({ name: 'heightfield', kernel: rbf, madeUpPoints }),
  async suit(_, recipe, { bounds, addition }) {
    const isFirst = addition?.earlier.length === 0;
    return { ...recipe, heights: heightsIn(bounds), spacing: isFirst ? recipe.spacing : spacingFor(recipe.settings) };
  },
};
