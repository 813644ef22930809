import type { Bounds } from '../core/bounds.js';
import { HermeshError } from '../core/errors.js';
import { checkOptions } from '../core/option-schema.js';
import type { Options } from '../core/options.js';
import type { Settings } from '../core/settings.js';
import { crsText } from '../crs/crs.js';
import { chooseHeightLengths, chooseImplicitLengths } from '../prepare/choose-method-settings.js';
import { estimateVertices } from '../prepare/choose-settings.js';
import type { Recipe } from '../prepare/recipe.js';
import { type Input, listSources } from '../read/inputs.js';
import { plyBytes } from '../write/ply.js';
import { Job } from './job.js';
import { type Loaded, noPoints, readInput, type Scan, startReading, surveyInput } from './load.js';
import { chooseRecipe } from './prepare.js';

export interface Info {
  /** Points with finite coordinates, before any filter. */
  points: number;
  /** Points without. */
  skipped: number;
  /** Of those points, in their own coordinates. */
  bounds: Bounds;
  /** Whether any point has a normal. */
  normals: boolean;
  colors: boolean;
  /** An EPSG code, or else WKT or a PROJ string. */
  crs: string | null;
  /** The typical distance between neighbouring points. */
  spacing: number;
  /** What `reconstruct` would use. Null where the points can give no mesh. */
  settings: Settings | null;
  /** About how large the mesh would be; `bytes` as binary PLY. */
  estimate: { vertices: number; triangles: number; bytes: number } | null;
}

async function recipeFor(job: Job, scan: Scan): Promise<Recipe> {
  const { method = 'hrbf', orient, sensor } = job.options;
  if (method === 'hrbf') return chooseRecipe(job, scan);
  const recipe = await chooseRecipe(job, scan, { orient, sensor });
  const lengths = (method === 'heightfield' ? chooseHeightLengths : chooseImplicitLengths)(scan, job.options);
  return { ...recipe, settings: { ...recipe.settings, ...lengths } };
}

async function forecast(job: Job, loaded: Loaded): Promise<Pick<Info, 'spacing' | 'settings' | 'estimate'>> {
  let spacing = 0;
  try {
    const scan = await surveyInput(job, loaded);
    spacing = scan.spacing;
    const { settings, paint } = await recipeFor(job, scan);
    const vertices = estimateVertices(scan, settings.voxel);
    const bytes = plyBytes(
      { voxel: settings.voxel, bounds: scan.index.bounds, hasColor: Boolean(paint) },
      vertices,
      2 * vertices,
    );
    return { spacing, settings, estimate: { vertices, triangles: 2 * vertices, bytes } };
  } catch (error) {
    if (!(error instanceof HermeshError) || error.kind !== 'input') throw error;
    job.notice(error.message);
    return { spacing, settings: null, estimate: null };
  }
}

/** Reads the inputs and reports what they hold, and what `reconstruct` would do with the same options. */
export async function info(inputs: Input | Input[], options: Options = {}): Promise<Info> {
  return Job.run(checkOptions(options), async (job) => {
    const loaded = await readInput(startReading(job, false), await listSources(inputs));
    if (loaded.points === 0) throw noPoints(loaded);
    const { points, skipped, bounds, withNormals, brightest, crs } = loaded;
    return {
      points,
      skipped,
      bounds,
      normals: withNormals > 0,
      colors: brightest > 0,
      crs: crs ? crsText(crs) : null,
      ...(await forecast(job, loaded)),
    };
  });
}
