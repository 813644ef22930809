import { readFileSync } from 'node:fs';
import { magnitude } from '../core/bounds.js';
import type { Settings } from '../core/settings.js';
import { crsText } from '../crs/crs.js';
import { fieldReach } from '../methods/hrbf/reach.js';
import type { MeshWriter, WriteContext } from '../write/writer.js';
import type { Job } from './job.js';
import type { Prepared } from './prepare.js';

/** What every run that writes something reports. */
export interface Outcome {
  /** The points that were used: those with finite coordinates that the filters kept. */
  points: number;
  /** Points without finite coordinates. */
  skipped: number;
  /** The output's coordinate system: an EPSG code, or else WKT or a PROJ string. */
  crs: string | null;
  settings: Settings;
  seconds: number;
  /** The peak resident size of the whole process, in bytes. */
  peakMemory: number;
}

function peakMemory(): number {
  try {
    // Linux lets maxRSS inherit the peak of the process that started this one.
    return 1024 * Number((/VmHWM:\s*(\d+)/.exec(readFileSync('/proc/self/status', 'utf8')) as RegExpExecArray)[1]);
  } catch {
    return 1024 * process.resourceUsage().maxRSS;
  }
}

export function writeContext(
  job: Job,
  { sink, scan, settings, paint }: Prepared,
  expectedVertices: number,
): WriteContext {
  return {
    sink,
    spool: (name) => job.spool(name),
    voxel: settings.voxel,
    magnitude: magnitude(scan.index.bounds) + fieldReach(settings) * settings.voxel,
    expectedVertices,
    ascii: job.options.ascii ?? false,
    hasColor: Boolean(paint),
    hasConfidence: job.options.confidence,
    crs: scan.crs && crsText(scan.crs),
  };
}

/** Writes what was held back, and puts the output in place. */
export async function conclude(job: Job, { sink, scan, settings }: Prepared, writer: MeshWriter): Promise<Outcome> {
  // The workers wind down while the last bytes are written.
  void job.pool.close();
  await writer.finish((count, total) => job.progress({ stage: 'write', count, fraction: count / total }));
  job.signal.throwIfAborted();
  await sink.commit();
  const seconds = Math.round(performance.now() - job.start) / 1000;
  return {
    points: scan.kept,
    skipped: scan.skipped,
    crs: scan.crs ? crsText(scan.crs) : null,
    settings,
    seconds,
    peakMemory: peakMemory(),
  };
}
