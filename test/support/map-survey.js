// Orange ground, far from zero on a map.

import { ply } from './files.js';
import { ground, LENGTHS } from './projects.js';
import { meshBytes } from './run.js';

export const [EAST, NORTH] = [500_000, 5_400_000];
const NAMES = ['x', 'y', 'z', 'nx', 'ny', 'nz', 'red', 'green', 'blue'];
export const SURVEY = ply(
  ground([-25, -25, 45, 35]).map(([x, y, ...rest]) => [EAST + x, NORTH + y, ...rest, 255, 128, 0]),
  { names: NAMES },
);
export const OPTIONS = { ...LENGTHS, crs: 'EPSG:32632' };
export const meshAs = (options) => meshBytes(SURVEY, { ...OPTIONS, ...options });
