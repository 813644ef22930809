// What a project's manifest says. docs/project-format.md describes it: it is a promise to users.

import { type Bounds, unionOf, type Vector } from '../../core/bounds.js';
import type { Cell } from '../../core/cells.js';
import type { FIXED_OPTIONS } from '../../core/option-schema.js';
import type { Options } from '../../core/options.js';
import type { Fusion, LevelRange, Orientation, Paint, Recipe, Town } from '../../core/recipe.js';
import type { Settings } from '../../core/settings.js';
import type { ConversionPlan } from '../../crs/conversion.js';
import type { Crs } from '../../crs/crs.js';
import { paintByOwnColors } from '../../field/paint.js';
import type { ViewFile } from '../../stages/fuse/views.js';
import type { StoredSource } from '../../store/store.js';
import { coverTolerance } from '../../survey/choose-settings.js';
import type { FileEntry } from './files.js';
import type { PatchEntry } from './patch-file.js';
import type { SegmentEntry } from './segment-file.js';

/** Decided by the first add. */
export interface Fixed {
  lengths: Omit<Settings, 'orient'>;
  /** Without it, there is one level. */
  levels?: LevelRange;
  /** It is no part of the project's recipe, since the project keeps its result. */
  fusion?: Fusion;
  options: Pick<Options, (typeof FIXED_OPTIONS)[number]>;
  /** A copy of the outline, and what its file was called. Once the copy `isLost`, only its checksum is of use. */
  clip?: FileEntry & { name: string; isLost?: boolean };
  /** Of a cell, in bricks. */
  side: number;
  /** Of the first points. It only guides the planning of work. */
  spacing: number;
  /** Set if `smooth` was left open: the number of points when their noise was last measured. */
  surveyed?: number;
  /** A place near the points. */
  origin: Vector;
  /** Chosen when normals are first needed. */
  orientation?: Orientation;
  /** The colouring, unless it is by the points' own colours, which depends on the sources. */
  paint?: Paint;
  conversion?: ConversionPlan;
  /** Null if a town was asked for and the first points were none. */
  town?: Town | null;
}

export interface ProjectSource extends StoredSource {
  hasCrs: boolean;
}

export type ViewsEntry = Omit<ViewFile, 'blob'>;

export interface VoxelsEntry extends FileEntry {
  cell: Cell;
}

export interface State {
  /** Counts the commits. */
  generation: number;
  /** The version of the mesher that made the patches, apart from those of pending cells. */
  mesher: number;
  fixed: Fixed;
  /** The system of the inputs. */
  crs?: Crs;
  sources: ProjectSource[];
  /** Ids are never used twice. */
  nextId: number;
  segments: SegmentEntry[];
  /** In the order of cells. */
  patches: PatchEntry[];
  /** Cells whose patches are out of date, in order. Only an interrupted run leaves any. */
  pending: Cell[];
  /** The graph of normal groups, if normals are propagated. */
  graph?: FileEntry;
  /** The census that the levels are chosen from. */
  census?: FileEntry;
  /** With fusion: the sources' views, and if it merges, the sums and votes of each cell. */
  views?: ViewsEntry[];
  voxels?: VoxelsEntry[];
}

export function keysOf({ fixed, segments, patches, graph, census, views = [], voxels = [] }: State): string[] {
  return [
    ...segments,
    ...patches,
    ...views,
    ...voxels,
    graph,
    census,
    fixed.clip?.isLost ? undefined : fixed.clip,
  ].flatMap((entry) => entry?.key ?? []);
}

export function boundsOf({ segments }: State): Bounds {
  return unionOf(segments.map(({ bounds }) => bounds));
}

export function pointsIn({ sources }: State): number {
  return sources.reduce((sum, { kept }) => sum + kept, 0);
}

/** The system of the mesh. */
export function crsOf({ fixed, crs }: State): Crs | undefined {
  return fixed.conversion?.crs ?? crs;
}

/** It depends on which sources there are, and not on the order in which they came. */
export function recipeOf(state: State): Recipe {
  const { fixed, sources } = state;
  const { color = 'auto', centers, fill } = fixed.options;
  const paint = color === 'auto' ? paintByOwnColors(sources) : fixed.paint;
  // The first mesher made no towns, so its patches have no layers.
  const town = state.mesher > 1 && fixed.town;
  if (town)
    return {
      settings: { ...fixed.lengths, orient: 'up' },
      paint,
      hasClasses: true,
      hasLayers: true,
      isTerrain: true,
      town,
    };
  const isNeeded = fixed.orientation?.distrustsGiven || sources.some(({ withNormals, kept }) => withNormals < kept);
  const orientation = isNeeded ? fixed.orientation : undefined;
  return {
    settings: { ...fixed.lengths, orient: orientation?.orient ?? 'given' },
    levels: fixed.levels,
    orientation,
    paint,
    hasClasses: sources.some(({ classified }) => classified > 0),
    coverTolerance: centers === 'cover' ? coverTolerance(boundsOf(state), fixed.lengths.voxel) : undefined,
    fill,
  };
}
