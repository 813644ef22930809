import { readFileSync } from 'node:fs';
import type { Levels, PlacesFound, Settings } from '../core/settings.js';
import { crsText } from '../crs/crs.js';
import type { Job } from '../engine/job.js';
import type { StageTime } from '../engine/stage-clock.js';
import { orEmpty } from '../io/file-io.js';
import type { MeshInfo } from '../mesh/source.js';

/** What every run that writes something reports. */
export interface Outcome {
  /** The points that were used: those with finite coordinates that the filters kept. */
  points: number;
  /** Points without finite coordinates. */
  skipped: number;
  /** The output's coordinate system: an EPSG code, or else WKT or a PROJ string. */
  crs: string | null;
  settings: Settings;
  /** Set if the mesh has several levels. `settings` are then those of the level that suits most points. */
  levels?: Levels;
  /** Set if smoothing or sides were chosen place by place. `settings` then has what is typical. */
  places?: PlacesFound;
  seconds: number;
  /** Where the time went. */
  stages: StageTime[];
  /** The peak resident size of the whole process, in bytes. */
  peakMemory: number;
}

export function peakMemory(): number {
  // Linux lets maxRSS inherit the peak of the process that started this one.
  const status = orEmpty(() => readFileSync('/proc/self/status', 'utf8'));
  return 1024 * Number(/VmHWM:\s*(\d+)/.exec(status)?.[1] ?? process.resourceUsage().maxRSS);
}

export function outcomeOf(job: Job, { points, skipped, crs, recipe, levels, places }: MeshInfo): Outcome {
  return {
    points,
    skipped,
    crs: crs ? crsText(crs) : null,
    settings: recipe.settings,
    levels,
    places,
    seconds: job.seconds,
    stages: job.clock.times(),
    peakMemory: peakMemory(),
  };
}
