import type { AnyTask } from '../../engine/task.js';
import { MEASURE_SQUARES } from './measure-square.js';
import { COUNT_SQUARES, GLIMPSE_SQUARES } from './overview.js';
import { LEVEL_RIM } from './rim.js';
import { PROBE_OUTLINE } from './spacing.js';

export const VOLUME_TASKS: AnyTask[] = [PROBE_OUTLINE, COUNT_SQUARES, GLIMPSE_SQUARES, LEVEL_RIM, MEASURE_SQUARES];
