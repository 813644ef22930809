import type { Vector } from './bounds.js';
import type { Orient, Settings } from './settings.js';

export interface Orientation {
  orient: Orient;
  /** How points that have no usable normal and no sensor get their side. */
  fallback: 'up' | 'propagate';
  /** Whether that is only the typical way, and each place chooses its own. */
  isByPlace?: boolean;
  /** Whether sensors are used, and the one for points that name none. */
  usesSensors: boolean;
  sensor?: Vector;
  /** Points of this sensor that are beyond that range are beams that met nothing. */
  echoless?: { sensor: Vector; range: number };
  /** Whether given normals may be turned round. */
  distrustsGiven: boolean;
  /** What is plainly wrong with them. Wrong directions are ignored. Mixed signs still vote on the side. */
  repairs?: 'directions' | 'signs';
  /** Set for noisy frames. A band of points that two voxels share gives each a mean beside it, so centres move onto their planes. */
  flattens?: boolean;
}

/** Where colours come from. */
export type Paint =
  /** `scales` has a factor for each source, and 0 for one without colour. */
  { by: 'rgb'; scales: number[] } | { by: 'intensity'; low: number; high: number } | { by: 'class' };

/** The levels that bricks may get. */
export interface LevelRange {
  finest: number;
  coarsest: number;
  /** Whether the scan is evenly sampled, so that only a place that differs much from the rest leaves the base level. */
  isEven?: boolean;
  /** Smoothing grows with the level, and far up it makes blobs of all that stands near. So a noisy scan gets no underlay. */
  isNoisy?: boolean;
  /** Whether `minArea` is that of the base level, and goes with the square of the voxel. */
  scalesMinArea?: boolean;
}

/** How the points of several scans are put together before anything else. */
export interface Fusion {
  /** Of its own lattice. */
  voxel: number;
  /** Whether voxels that other scans saw through lose their points. */
  carves: boolean;
  /** Whether each voxel's points are merged. Otherwise they are handed on as they are. */
  merges: boolean;
}

/** All that decides the patches, apart from the points. Each method adds fields of its own, and `method` tells which. */
export interface Recipe {
  method: string;
  /** Those of the base level. */
  settings: Settings;
  /** Undefined for one uniform lattice. */
  levels?: LevelRange;
  paint?: Paint;
  /** Whether any vertex has a class. */
  hasClasses?: boolean;
  /** Whether its surface is modelled in layers, which its classes name. */
  hasLayers?: boolean;
  /** Whether it has one height at each place, so that a solid of it stands on a base. */
  isTerrain?: boolean;
  /** What a method needs in order to suit a project's recipe to later points. It has no bearing on the patches. */
  remembered?: unknown;
}

/** A recipe as the stages read it. Each stage runs only if its field is set, and thinning if there is smoothing. */
export interface StagedRecipe extends Recipe {
  fusion?: Fusion;
  /** Whether `settings.smooth` is only the typical radius, and each place gets its own. */
  findsNoise?: boolean;
  /** Undefined if the given normals serve as they are. */
  orientation?: Orientation;
  /** With `--centers cover`: how far the chosen centres may stray from the others, in voxels. */
  coverTolerance?: number;
  /** The widest gap to close. */
  fill?: number;
}

export interface Choice<Chosen extends Recipe = Recipe> {
  recipe: Chosen;
  /** For the user, from a run that goes on to mesh. */
  note?: string;
}
