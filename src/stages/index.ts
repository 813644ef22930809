import { coverStage } from './cover/stage.js';
import { fillStage } from './fill/stage.js';
import { normalsStage } from './normals/stage.js';
import type { Stage } from './stage.js';
import { wallsStage } from './walls/stage.js';

/** In the order in which they run. */
export const STAGES: Stage[] = [normalsStage, wallsStage, coverStage, fillStage];
