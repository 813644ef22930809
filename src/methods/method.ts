// What a method supplies. A folder's `method.ts` exports one as `method`, and index.ts lists it.

import type { Bounds } from '../core/bounds.js';
import type { Margin, Tile } from '../core/lattice.js';
import type { LevelMap } from '../core/level-map.js';
import type { CheckedOptions, Options } from '../core/options.js';
import type { Choice, Recipe } from '../core/recipe.js';
import type { Settings } from '../core/settings.js';
import type { Places } from '../core/trait-map.js';
import type { Job } from '../engine/job.js';
import type { AnyTask } from '../engine/task.js';
import type { Points, TileInput, TilePass } from '../engine/tiles.js';
import type { WantedCells } from '../field/mesh-tile.js';
import type { Kernel } from '../kernel/kernel.js';
import type { PlacedPatch } from '../mesh/patch.js';
import type { MeshSource, MeshWants, MethodDetails } from '../mesh/source.js';
import type { Pass } from '../stages/stage.js';
import type { StoredSource } from '../store/store.js';
import type { Scan } from '../survey/scan.js';

interface AnyMethod {
  tasks: AnyTask[];
  /** From a scan and the job's options. The recipe may be another method's, if the scan does not suit this one. */
  choose(job: Job, scan: Scan): Promise<Choice>;
}

/** One that holds all points at once, and so cannot work in projects or on clusters. */
export interface WholeMethod<Own extends Recipe = Recipe> extends AnyMethod {
  meshWhole(job: Job, scan: Scan, recipe: Own, wants: MeshWants): Promise<MeshSource>;
}

export interface MeshPass extends TilePass {
  /** If it is more than `margin`: how far a tile looks, with the blocks that `inputsFor` adds. */
  dependsOn?: Margin;
}

/** Without `side`, the patches need not end at the borders of cells. */
export interface MesherInput<Own extends Recipe = Recipe> extends TileInput, Partial<WantedCells> {
  recipe: Own;
  hasConfidence: boolean;
}

/** The points that a project has after a change. */
export interface Holding {
  sources: StoredSource[];
  bounds: Bounds;
  /** Those that the project's first add fixed. */
  options: Options;
  addition?: Addition;
}

export interface Addition {
  sources: StoredSource[];
  /** Those that the project had before. */
  earlier: StoredSource[];
  /** Of the new points alone. */
  surveyAlone(): Promise<Scan>;
}

/** One whose surface at a place follows from the points near it. Batch runs, projects and clusters follow from these. */
export interface TiledMethod<Own extends Recipe = Recipe> extends AnyMethod {
  /** From the stored points to what is meshed. */
  passes(recipe: Own, places: Places): Pass[];
  meshPass(recipe: Own, places: Places): MeshPass;
  /** What each tile needs of the last pass's result besides its own blocks. It is added to the mesher's input. */
  inputsFor?(made: Points, recipe: Own, map?: LevelMap): (tile: Tile) => object;
  /** The mesher. It runs in a task, and gives a tile's patches in order. */
  patches(kernel: Kernel, input: MesherInput<Own>): AsyncIterable<PlacedPatch>;
  /** Whether every point should get surface. */
  followsEveryPoint: boolean;
  /** Whether a confidence of 0 means that no point is near. */
  marksMadeUp?: boolean;
  /** In voxels: how far a patch can reach beyond its cell. Default: no farther than a brick. */
  overhang?: number;
  /** For a run's summary. `added` counts the points that the passes made up. */
  details?(recipe: Own, added: number): MethodDetails;
  /** The recipe for a project's points as they are now, if more than its colours and classes depend on them. */
  suit?(job: Job, recipe: Own, holding: Holding): Promise<Own>;
  /** For an option that the recipe has settled in another way than is now asked: both, as flags. */
  conflictWith?(recipe: Own, asked: CheckedOptions, fixed: Options): [own: string, asked: string] | undefined;
  /** Before any point is read: recipes that between them reach as far as any that `choose` may give with these settings. */
  widestRecipes?(settings: Settings, options: CheckedOptions): Recipe[];
}

export type Method = WholeMethod | TiledMethod;
