// Decides from evidence how normals are to get their side.

import type { Vector } from '../core/bounds.js';
import { HermeshError } from '../core/errors.js';
import type { Options } from '../core/options.js';
import type { Orientation } from '../core/recipe.js';
import type { Crs } from '../crs/crs.js';
import type { BlockIndex } from '../store/block-index.js';
import type { Tally } from '../store/store.js';
import { isLand, looksLikeDepthImage, looksScannedFrom } from './evidence.js';
import { disagreement, shareAskew } from './given-normals.js';
import type { Survey } from './survey.js';

export interface Evidence extends Survey, Tally {
  index: BlockIndex;
  viewpoint?: Vector;
  crs?: Crs;
}

/** `reason` is for the user, if the way was chosen for them. */
export type ChosenOrientation = Orientation & { reason?: string };

const ORIGIN: Vector = [0, 0, 0];
/** The share of neighbouring normals that face opposite ways, above which their signs are plainly mixed. */
const MIXED_SIGNS = 0.1;
/** The shares of normals that do not follow the surface. Creases give a hundredth, and random normals 0.7. */
const ASKEW = { inPart: 0.05, unrelated: 0.55 };

/** Of a scan that was seen from above: whether it is of land, and not of something on a table. */
export function looksAirborne({ crs, fromAbove, index: { bounds } }: Evidence): boolean {
  return crs !== undefined || fromAbove > 0 || isLand(bounds);
}

async function inferredSensor(scan: Evidence): Promise<Pick<ChosenOrientation, 'sensor' | 'reason'> | undefined> {
  const { viewpoint = ORIGIN } = scan;
  if (looksScannedFrom(scan, viewpoint))
    return {
      sensor: viewpoint,
      reason: `they face ${viewpoint.join(',')}, since the points thin out from there as from a scanner`,
    };
  if (await looksLikeDepthImage(scan))
    return { sensor: ORIGIN, reason: 'they face 0,0,0, since the points are a depth image taken from there' };
  return undefined;
}

async function fromEvidence(scan: Evidence): Promise<Omit<ChosenOrientation, 'distrustsGiven'>> {
  const { withSensor, kept } = scan;
  const known =
    withSensor === kept ? { reason: 'they face the sensor' } : withSensor === 0 && (await inferredSensor(scan));
  if (known) return { orient: 'sensor', fallback: 'up', usesSensors: true, ...known };
  const fallback = scan.tally.isSeenFromAbove ? 'up' : 'propagate';
  const reason =
    fallback === 'up'
      ? `they face up, since the scan ${looksAirborne(scan) ? 'looks airborne' : 'is level and open to the sky'}`
      : 'they agree with their neighbours, and face where a scanner could have stood';
  if (withSensor === 0) return { orient: fallback, fallback, isByPlace: true, usesSensors: false, reason };
  return {
    orient: 'sensor',
    fallback,
    isByPlace: true,
    usesSensors: true,
    reason: `they face the sensor where it is known, and elsewhere ${reason}`,
  };
}

function faultOfGiven(scan: Evidence): Orientation['repairs'] {
  if (shareAskew(scan) > ASKEW.unrelated) return 'directions';
  const isMixed = disagreement(scan) > MIXED_SIGNS * (scan.smooth > 0 ? 2 : 1);
  return isMixed || shareAskew(scan) > ASKEW.inPart ? 'signs' : undefined;
}

async function automatic(scan: Evidence, mayRepair: boolean): Promise<ChosenOrientation | undefined> {
  const repairs = mayRepair && scan.withNormals > 0 ? faultOfGiven(scan) : undefined;
  if (!repairs && scan.withNormals === scan.kept) return undefined;
  return { ...(await fromEvidence(scan)), distrustsGiven: repairs !== undefined, repairs };
}

/** Undefined if every point has a normal that is to be used as it is. */
export async function chooseOrientation(
  scan: Evidence,
  asked: Options['orient'] = 'auto',
): Promise<ChosenOrientation | undefined> {
  if (asked === 'auto' || asked === 'given') return automatic(scan, asked === 'auto');
  const repairs = scan.withNormals > 0 && shareAskew(scan) > ASKEW.unrelated ? 'directions' : undefined;
  if (asked !== 'sensor')
    return {
      orient: asked,
      fallback: asked === 'up' ? 'up' : 'propagate',
      usesSensors: false,
      distrustsGiven: true,
      repairs,
    };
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
    isByPlace: sensor ? undefined : chosen.isByPlace,
    usesSensors: true,
    sensor,
    distrustsGiven: true,
    repairs,
  };
}
