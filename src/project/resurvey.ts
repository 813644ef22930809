// One frame can look clean where many overlap in a thick layer. So a project measures its noise again as it grows.

import type { Job } from '../engine/job.js';
import type { Probe } from '../store/probes.js';
import { chooseSmooth } from '../survey/choose-settings.js';
import { surveyStore } from '../survey/survey.js';
import type { Snapshot } from './format/snapshot.js';
import { pointsIn, type State } from './format/state.js';
import { storedPoints } from './points.js';

/** Meshing all again each time that the points have doubled costs at most as much as adding them did. */
const GROWTH = 2;
/** A smaller rise is the chance of the probes. */
const CLEARLY_WIDER = 1.3;

/** `probes` are among the newest points. */
export async function withNoiseMeasured(job: Job, snapshot: Snapshot, probes: Probe[]): Promise<State> {
  const { state } = snapshot;
  const { lengths, surveyed } = state.fixed;
  if (!surveyed || job.options.smooth !== undefined || pointsIn(state) < GROWTH * surveyed) return state;
  const wanted = chooseSmooth(await surveyStore((await storedPoints(snapshot)).index, probes), lengths.support);
  const smooth = wanted > CLEARLY_WIDER * lengths.smooth ? wanted : lengths.smooth;
  if (smooth !== lengths.smooth)
    job.notice(`The points are noisier than the first were, so all tiles are meshed again with --smooth ${smooth}.`);
  return { ...state, fixed: { ...state.fixed, lengths: { ...lengths, smooth }, surveyed: pointsIn(state) } };
}
