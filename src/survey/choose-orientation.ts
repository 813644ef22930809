// Decides from evidence which way normals should face.

import type { Vector } from '../core/bounds.js';
import { HermeshError } from '../core/errors.js';
import type { Options } from '../core/options.js';
import type { Orientation } from '../core/recipe.js';
import type { BlockIndex } from '../store/block-index.js';
import type { Tally } from '../store/store.js';
import { looksAirborne, looksScannedFrom } from './evidence.js';
import type { Survey } from './survey.js';

export interface Evidence extends Survey, Tally {
  index: BlockIndex;
  viewpoint?: Vector;
}

const ORIGIN: Vector = [0, 0, 0];

async function fromEvidence(scan: Evidence): Promise<Omit<Orientation, 'distrustsGiven'>> {
  const { withSensor, kept, viewpoint = ORIGIN } = scan;
  if (withSensor === kept)
    return { orient: 'sensor', fallback: 'up', usesSensors: true, reason: 'they face the sensor' };
  if (withSensor === 0 && looksScannedFrom(scan, viewpoint)) {
    const reason = `they face ${viewpoint.join(',')}, since the points thin out from there as from a scanner`;
    return { orient: 'sensor', fallback: 'up', usesSensors: true, sensor: viewpoint, reason };
  }
  const fallback = (await looksAirborne(scan)) ? 'up' : 'propagate';
  const reason =
    fallback === 'up'
      ? 'they face up, since the scan looks airborne'
      : 'they agree with their neighbours, and face out of closed shapes';
  if (withSensor === 0) return { orient: fallback, fallback, usesSensors: false, reason };
  return {
    orient: 'sensor',
    fallback,
    usesSensors: true,
    reason: `they face the sensor where it is known, and elsewhere ${reason}`,
  };
}

/** Undefined if every point has a normal that is to be used as it is. */
export async function chooseOrientation(
  scan: Evidence,
  asked: Options['orient'] = 'auto',
): Promise<Orientation | undefined> {
  if (asked === 'up' || asked === 'propagate')
    return { orient: asked, fallback: asked, usesSensors: false, distrustsGiven: true };
  if (asked !== 'sensor')
    return scan.withNormals === scan.kept ? undefined : { ...(await fromEvidence(scan)), distrustsGiven: false };
  const chosen = await fromEvidence(scan);
  const sensor = chosen.sensor ?? (scan.withSensor === 0 ? scan.viewpoint : undefined);
  if (!chosen.usesSensors && !sensor) {
    throw new HermeshError(
      'usage',
      '--orient sensor needs to know where the scanner stood. Add --sensor x,y,z, or a table or trajectory file.',
    );
  }
  return {
    orient: 'sensor',
    fallback: sensor ? 'up' : chosen.fallback,
    usesSensors: true,
    sensor,
    distrustsGiven: true,
  };
}
