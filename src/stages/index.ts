import { coverStage } from './cover/stage.js';
import { fillStage } from './fill/stage.js';
import { fuseStage } from './fuse/stage.js';
import { normalsStage } from './normals/stage.js';
import type { Stage } from './stage.js';
import { thinStage } from './thin/stage.js';
import { underlayStage } from './underlay.js';

/** In the order in which they run. */
export const STAGES: Stage[] = [fuseStage, thinStage, normalsStage, coverStage, fillStage, underlayStage];
