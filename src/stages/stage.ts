// A stage turns stored points or centres into other centres, tile by tile, before they are meshed.

import type { LevelMap } from '../core/level-map.js';
import type { Recipe } from '../core/recipe.js';
import type { Region } from '../core/region.js';
import type { Job } from '../engine/job.js';
import type { AnyTask } from '../engine/task.js';
import type { Points, TilePass } from '../engine/tiles.js';
import { BlockIndex } from '../store/block-index.js';
import type { Segment } from '../store/segment.js';
import type { GroupGraph } from './normals/group-graph.js';

/** Where the stages work. */
export interface Scope {
  map?: LevelMap;
  /** The part of a project that is needed. */
  region?: Region;
  /** Which normal groups of some tiles to turn round, as the whole scan decides it. */
  flipsFor?(graphs: GroupGraph[]): Uint8Array[];
}

/** One visit to every tile. What a brick gets may depend only on the points within the margin of it. */
export interface Pass extends TilePass {
  /** How far it can move a centre, in the points' units. */
  drift?: number;
  /** `confined` is this pass, within the scope. */
  run(job: Job, points: Points, confined: TilePass & Scope): Promise<Points>;
}

export interface Stage {
  tasks: AnyTask[];
  /** None if the recipe has no use for the stage. */
  passes(recipe: Recipe, map?: LevelMap): Pass[];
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
