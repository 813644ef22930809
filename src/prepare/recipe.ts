import type { Settings } from '../core/settings.js';
import type { Orientation } from './choose-orientation.js';
import type { Paint } from './paint.js';

/** All that decides the patches, apart from the points. */
export interface Recipe {
  settings: Settings;
  /** Undefined if the given normals serve as they are. */
  orientation?: Orientation;
  paint?: Paint;
  walls?: boolean;
  /** With `--centers cover`: how far the chosen centres may stray from the others, in voxels. */
  coverTolerance?: number;
  fill?: number;
}
