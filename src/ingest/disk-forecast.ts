import { statfsSync } from 'node:fs';
import { dirname } from 'node:path';
import { byteSize, rounded } from '../core/wording.js';
import type { Job } from '../engine/job.js';
import { isS3 } from '../io/location.js';
import type { Segment } from '../store/segment.js';

/** Of the points' own bytes: without normals, oriented centres are stored beside them. */
const GROWTH = { withNormals: 1, without: 2.2 };

function freeBytesAt(folder: string): number {
  try {
    const { bavail, bsize } = statfsSync(folder);
    return bavail * bsize;
  } catch {
    return Infinity;
  }
}

/** Gives a function that hears of each segment as it is stored, and warns once if the disk will not hold the rest. */
export function diskForecast(job: Job): (segment: Segment, fraction: number | undefined) => void {
  let stored = 0;
  let hasWarned = false;
  return ({ blob, bytes, columns }, fraction) => {
    stored += bytes;
    if (hasWarned || blob.kind === 'memory' || isS3(blob.path)) return;
    const growth = columns.some(({ name }) => name === 'normal') ? GROWTH.withNormals : GROWTH.without;
    // Of a stream of unknown length, as much again may come.
    const needed = (growth * stored) / (fraction ?? 0.5) - stored;
    const free = freeBytesAt(dirname(blob.path));
    if (needed <= free) return;
    hasWarned = true;
    const [wanted, left] = [needed, free].map((size) => byteSize(2 ** 20 * rounded(size / 2 ** 20, 2)));
    const advice = blob.isDurable || blob.isShared ? '' : ' --temp-dir chooses another place.';
    const outlook = fraction
      ? `The points will take about ${wanted} more`
      : `As many points again would take ${wanted} more`;
    job.notice(`${outlook} in ${dirname(dirname(blob.path))}, where ${left} is free.${advice}`);
  };
}
