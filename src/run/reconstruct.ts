// read ▶ store ▶ survey ▶ plan ▶ tiles in the pool ▶ stitch ▶ write

import { readFileSync } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { magnitude } from '../core/bounds.js';
import { HermeshError } from '../core/errors.js';
import { checkOptions, type Options } from '../core/options.js';
import { release } from '../core/release.js';
import type { Settings } from '../core/settings.js';
import { counted } from '../core/wording.js';
import type { Patch } from '../mesh/patch.js';
import { Stitcher } from '../mesh/stitcher.js';
import { fieldReach, marginOf } from '../methods/hrbf/reach.js';
import { checkSupport, chooseSettings, estimateVertices } from '../prepare/choose-settings.js';
import { type Input, listSources, type Source } from '../read/inputs.js';
import { isOurMesh, writerFor } from '../write/formats.js';
import { type Output, openSink, realOutputPath } from '../write/sink.js';
import type { MeshWriter } from '../write/writer.js';
import { concurrently } from './concurrent.js';
import { Job } from './job.js';
import { loadScan, type Scan } from './load.js';
import { forEachTile } from './tiles.js';

export interface Summary {
  /** Points with finite coordinates. */
  points: number;
  /** Points without. */
  skipped: number;
  vertices: number;
  triangles: number;
  tiles: number;
  seconds: number;
  /** The peak resident size of the whole process, in bytes. */
  peakMemory: number;
  settings: Settings;
}

function peakMemory(): number {
  try {
    // Linux lets maxRSS inherit the peak of the process that started this one.
    return 1024 * Number((/VmHWM:\s*(\d+)/.exec(readFileSync('/proc/self/status', 'utf8')) as RegExpExecArray)[1]);
  } catch {
    return 1024 * process.resourceUsage().maxRSS;
  }
}

/** An earlier mesh in an input folder is not input. Naming a file as both is a mistake. */
function withoutOutput(job: Job, sources: Source[], output: Output): Source[] {
  const path = typeof output === 'string' ? realOutputPath(output) : undefined;
  const clash = sources.find((source) => path && source.path === path);
  if (!clash) return sources;
  if (!clash.found || !isOurMesh(clash.name)) {
    throw new HermeshError('usage', `${clash.name} is both an input and the output. Choose another name for the mesh.`);
  }
  job.notice(`${clash.name}: passed over: it is the output.`);
  return sources.filter((source) => source !== clash);
}

function checkNormals(job: Job, { store, points, withNormals }: Scan): void {
  if (withNormals === points) return;
  const { name } = store.sources.find(
    (source) => source.withNormals < source.points,
  ) as Scan['store']['sources'][number];
  if (withNormals === 0)
    throw new HermeshError('input', `${name}: its points have no normals (nx, ny, nz), which meshing needs.`);
  job.notice(`Left out ${counted(points - withNormals, 'point')} without a normal, starting in ${name}.`);
}

async function meshScan(
  job: Job,
  scan: Scan,
  settings: Settings,
  writer: MeshWriter,
): Promise<Pick<Summary, 'vertices' | 'triangles' | 'tiles'>> {
  const stitcher = new Stitcher(settings.minArea / settings.voxel ** 2, job.spool('patches'));

  const patches = forEachTile(job, scan, {
    voxel: settings.voxel,
    margin: marginOf(settings),
    run: (tile, blocks) => job.pool.run('meshTile', { tile, blocks, settings }),
  });
  let tiles = 0;
  let made = 0;
  async function stitch({ result, fraction }: { result: Patch; fraction: number }): Promise<void> {
    made += result.triangles.length;
    if (result.triangles.length > 0) tiles++;
    for (const chunk of stitcher.add(result)) {
      job.signal.throwIfAborted();
      await writer.add(chunk);
      release(...Object.values(chunk));
    }
    job.progress({ stage: 'mesh', count: Math.round(fraction * scan.points), fraction });
  }
  await pipeline(patches, concurrently(1, stitch));
  stitcher.finish();
  if (stitcher.triangles === 0) {
    const cause =
      made > 0
        ? `Every piece is smaller than --min-area ${settings.minArea}; 0 keeps them all.`
        : 'Try a larger --support.';
    throw new HermeshError('input', `The ${counted(scan.points, 'point')} gave no surface. ${cause}`);
  }
  return { vertices: stitcher.vertices, triangles: stitcher.triangles, tiles };
}

/** Meshes the points of one or more inputs. A file appears whole or not at all. */
export async function reconstruct(inputs: Input | Input[], output: Output, options: Options = {}): Promise<Summary> {
  const start = performance.now();
  const checked = checkOptions(options);
  if (checked.voxel && checked.support) checkSupport(checked.voxel, checked.support);
  const makeWriter = writerFor(output, checked.format);

  const summary = await Job.run(checked, async (job) => {
    const sources = withoutOutput(job, await listSources(inputs), output);
    const sink = job.hold(openSink(output, (error) => job.fail(error)));
    const scan = await loadScan(job, sources);
    checkNormals(job, scan);
    const settings = chooseSettings(scan, checked);
    const writer = makeWriter({
      sink,
      spool: (name) => job.spool(name),
      voxel: settings.voxel,
      magnitude: magnitude(scan.bounds) + fieldReach(settings) * settings.voxel,
      expectedVertices: estimateVertices(scan, settings.voxel),
      ascii: checked.ascii ?? false,
    });
    const counts = await meshScan(job, scan, settings, writer);
    // The workers wind down while the last bytes are written.
    void job.pool.close();
    await writer.finish((count, total) => job.progress({ stage: 'write', count, fraction: count / total }));
    job.signal.throwIfAborted();
    await sink.commit();
    return { points: scan.points, skipped: scan.skipped, ...counts, settings };
  });
  return { ...summary, seconds: Math.round(performance.now() - start) / 1000, peakMemory: peakMemory() };
}
