// What one probe says, as the bits of a number. Lengths are in voxels.

import { type Band, type GivenNormals, TOLERABLE_THICKNESS } from './band.js';

/** The lowest bits hold the thickness that is to be smoothed away, in this many steps to a voxel. 0 is clean. */
export const THICKNESS = { bits: 63, steps: 16 } as const;
export const IS = {
  band: 64,
  /** Steep, and perhaps also scanned as densely as the voxel asks. */
  wall: 128,
  dense: 256,
  /** Level and thin. */
  level: 512,
  /** With points beneath. */
  covering: 1024,
  /** Two sheets of unknown sides: overlapping passes, or the faces of a plate. */
  doubled: 2048,
  sided: 4096,
  /** Thin and with given normals, which perhaps do not follow it. */
  given: 8192,
  askew: 16384,
} as const;

/** Given normals are trusted as they are, so even a few points that stray would show. Fine detail misfits as it turns. */
const TOLERABLE_MISFIT = { least: 0.02, perRadian: 0.1 };
/** The upward parts of the normals of walls, and of surface that could be a ceiling. */
const [STEEP, LEVEL] = [0.4, 0.7];
/** Centres in a square voxel. A wall that was seen from the air has fewer. */
const DENSE = 0.7;
/** The cosine of 45°. Of random normals, 70% are farther off. */
const ALONG = 0.7;

function isSpiky({ misfit, agreement }: GivenNormals): boolean {
  return misfit > TOLERABLE_MISFIT.least + TOLERABLE_MISFIT.perRadian * Math.acos(Math.min(1, agreement));
}

export function findingsOf(band: Band | undefined, countBelow: (band: Band) => number): number {
  if (!band) return 0;
  const { normal, thickness, density, isFlat, isDoubled, isSided, given } = band;
  const isThin = thickness < TOLERABLE_THICKNESS;
  const isLevel = isThin && Math.abs(normal[2]) > LEVEL;
  const holds: Record<keyof typeof IS, boolean | undefined> = {
    band: true,
    wall: isFlat && Math.abs(normal[2]) < STEEP,
    dense: density > DENSE,
    level: isLevel,
    covering: countBelow(band) > 1,
    doubled: isDoubled && !isSided,
    sided: isSided,
    given: given && isThin,
    askew: given && isThin && given.along < ALONG,
  };
  const isClean = isThin && !(given && isSpiky(given));
  let findings = isClean ? 0 : Math.min(THICKNESS.bits, Math.ceil(THICKNESS.steps * thickness) || 1);
  for (const name in IS) if (holds[name as keyof typeof IS]) findings |= IS[name as keyof typeof IS];
  return findings;
}
