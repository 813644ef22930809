// A stage turns stored points or centres into other centres, tile by tile, before they are meshed.

import type { StagedRecipe } from '../core/recipe.js';
import type { Places } from '../core/trait-map.js';
import type { CellSummary, Kept } from '../engine/cell-summary.js';
import type { Job } from '../engine/job.js';
import type { AnyTask } from '../engine/task.js';
import type { Points, TilePass } from '../engine/tiles.js';
import { BlockIndex } from '../store/block-index.js';
import type { Segment } from '../store/segment.js';

/** One visit to every tile. What a brick gets may depend only on the points within the margin of it. */
export interface Pass extends TilePass {
  /** How far it can move a centre, in the points' units. */
  drift?: number;
  /** What it keeps in a project. */
  summary?: CellSummary;
  /** `confined` is this pass, with the region where its result is needed. `kept` is its summary, if it runs in a project. */
  run(job: Job, points: Points, confined: TilePass, kept?: Kept): Promise<Points>;
}

export interface Stage {
  tasks: AnyTask[];
  /** None if the recipe has no use for the stage. */
  passes(recipe: StagedRecipe, places: Places): Pass[];
}

/** A voxel has a centre for each way that its points face, so centres lie a little closer than a voxel apart. */
const CENTRE_SPACING = 0.8;

/** The centres that a pass made of `before`. */
export function centresIn(segments: Segment[], before: Pick<Points, 'spacing' | 'standFor'>, voxel: number): Points {
  return {
    index: new BlockIndex(segments),
    count: segments.reduce((sum, segment) => sum + segment.points, 0),
    spacing: Math.max(before.spacing, CENTRE_SPACING * voxel),
    standFor: before.standFor,
  };
}
