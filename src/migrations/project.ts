// Brings the state of a project of format 1 or 2 to format 3. The next commit stores that.

import { type Bounds, unionOf } from '../core/bounds.js';
import type { Options } from '../core/options.js';
import type { Fusion, LevelRange, Orientation, Paint } from '../core/recipe.js';
import type { ConversionPlan } from '../crs/conversion.js';
import type { Crs } from '../crs/crs.js';
import { paintByOwnColors } from '../field/paint.js';
import type { Basis } from '../math/basis.js';
import type { Summaries } from '../meshing/renew.js';
import type { HrbfRecipe } from '../methods/hrbf/growth.js';
import type { TownRecipe } from '../methods/town/choose.js';
import type { FileEntry } from '../store/checked-files.js';
import type { StoredSource } from '../store/store.js';
import { coverTolerance, type Lengths } from '../survey/choose-settings.js';
import { withoutRetired } from './options.js';

/** What differs in format 2. Format 1 also lacks `mesher`, and the count of `classified` points. */
interface OldState {
  mesher?: number;
  fixed: {
    options: Record<string, unknown>;
    lengths: Lengths;
    levels?: LevelRange;
    fusion?: Fusion;
    surveyed?: number;
    orientation?: Orientation;
    /** Unless the colours are the points' own. */
    paint?: Paint;
    /** Null if one was asked for and the points were none. Undefined in a project that began in format 1. */
    town?: { metresInUnit: number; isThick?: boolean } | null;
    conversion?: ConversionPlan & { conversion: { frame?: Basis } };
  };
  crs?: Crs;
  sources: StoredSource[];
  segments: { bounds: Bounds }[];
  graph?: FileEntry;
  census?: FileEntry;
  views?: { key: string; source: number; views: Omit<FileEntry, 'key'>[] }[];
  voxels?: FileEntry[];
}

function recipeIn({ mesher = 1, fixed, crs, sources, segments }: OldState, options: Options): TownRecipe | HrbfRecipe {
  const { lengths, levels, fusion, surveyed, town } = fixed;
  const wasChosen = (options.orient ?? 'auto') === 'auto' && !fixed.orientation?.usesSensors;
  const orientation = fixed.orientation && { ...fixed.orientation, ...(wasChosen && { isByPlace: true }) };
  const paint = (options.color ?? 'auto') === 'auto' ? paintByOwnColors(sources) : fixed.paint;
  if (options.town && town !== null) {
    // The first mesher made no towns, so its patches have no layers.
    const hasLayers = mesher > 1;
    const own = fixed.conversion?.crs ?? crs;
    const model = { crs: own, ...(town ?? { metresInUnit: own?.unit ?? 1 }) };
    const settings = { ...lengths, orient: 'up' } as const;
    return { method: 'town', settings, fusion, paint, hasClasses: hasLayers, hasLayers, isTerrain: true, ...model };
  }
  const isNeeded = orientation?.distrustsGiven || sources.some(({ withNormals, kept }) => withNormals < kept);
  const bounds = unionOf(segments.map((segment) => segment.bounds));
  return {
    method: 'hrbf',
    settings: { ...lengths, orient: (isNeeded && orientation?.orient) || 'given' },
    levels,
    fusion,
    orientation: isNeeded ? orientation : undefined,
    paint,
    hasClasses: sources.some(({ classified }) => classified > 0),
    coverTolerance: options.centers === 'cover' ? coverTolerance(bounds, lengths.voxel) : undefined,
    fill: options.fill,
    findsNoise: surveyed !== undefined,
    remembered: { orientation },
  };
}

function summariesIn({ fixed, graph, census, views, voxels }: OldState): Summaries {
  const images = views?.flatMap(({ key, source, views: some }) => some.map((view) => ({ ...view, key, source })));
  return {
    ...(graph && { graph: [graph] }),
    ...(census && { census: [census] }),
    ...(images && (voxels || !fixed.fusion?.merges) && { fusion: [...images, ...(voxels ?? [])] }),
  };
}

/** A converted system said that heights were not above sea level wherever the inputs' system said nothing. */
function conversionIn({ fixed: { conversion: old }, crs }: OldState): ConversionPlan | undefined {
  if (!old) return undefined;
  const { frame: basis, ...conversion } = old.conversion;
  const plan = { ...old, conversion: { ...conversion, ...(basis && { basis }) } };
  if (plan.crs?.isAboveSea !== false || crs?.isAboveSea === false) return plan;
  return { ...plan, crs: { ...plan.crs, isAboveSea: undefined, projectedFrom: plan.conversion.plan?.from } };
}

export function toFormat3(stored: unknown): object {
  const old = stored as OldState;
  const { graph, census, views, voxels, mesher = 1, ...lasting } = old;
  const { lengths, levels, fusion, surveyed, orientation, paint, town, ...fixed } = old.fixed;
  const { options } = withoutRetired(fixed.options, town === null ? false : undefined);
  return {
    ...lasting,
    mesher,
    fixed: { ...fixed, options, conversion: conversionIn(old) },
    recipe: recipeIn(old, options),
    sources: old.sources.map((source) => ({ ...source, classified: source.classified ?? 0 })),
    uncropped: [],
    summaries: summariesIn(old),
  };
}
