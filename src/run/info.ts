import { type Bounds, magnitude } from '../core/bounds.js';
import { HermeshError } from '../core/errors.js';
import { checkOptions, type Options } from '../core/options.js';
import type { Settings } from '../core/settings.js';
import { chooseSettings, estimateVertices } from '../prepare/choose-settings.js';
import { type Input, listSources } from '../read/inputs.js';
import { plyBytes } from '../write/ply.js';
import { Job } from './job.js';
import { loadScan, type Scan } from './load.js';

export interface Info {
  /** Points with finite coordinates. */
  points: number;
  /** Points without. */
  skipped: number;
  bounds: Bounds;
  /** Whether any point has a normal. */
  normals: boolean;
  colors: boolean;
  crs: string | null;
  /** The typical distance between neighbouring points. */
  spacing: number;
  /** What `reconstruct` would use. Null where the points can give no mesh. */
  settings: Settings | null;
  /** About how large the mesh would be; `bytes` as binary PLY. */
  estimate: { vertices: number; triangles: number; bytes: number } | null;
}

function forecast(job: Job, scan: Scan): Pick<Info, 'settings' | 'estimate'> {
  try {
    const settings = chooseSettings(scan, job.options);
    const vertices = estimateVertices(scan, settings.voxel);
    const bytes = plyBytes({ voxel: settings.voxel, magnitude: magnitude(scan.bounds) }, vertices, 2 * vertices);
    return { settings, estimate: { vertices, triangles: 2 * vertices, bytes } };
  } catch (error) {
    if (!(error instanceof HermeshError) || error.kind !== 'input') throw error;
    job.notice(error.message);
    return { settings: null, estimate: null };
  }
}

/** Reads the inputs and reports what they hold, and what `reconstruct` would do with the same options. */
export async function info(inputs: Input | Input[], options: Options = {}): Promise<Info> {
  return Job.run(checkOptions(options), async (job) => {
    const scan = await loadScan(job, await listSources(inputs));
    const { points, skipped, bounds, spacing } = scan;
    return {
      points,
      skipped,
      bounds,
      normals: scan.withNormals > 0,
      colors: false,
      crs: null,
      spacing,
      ...forecast(job, scan),
    };
  });
}
