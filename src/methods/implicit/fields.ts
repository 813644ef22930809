// The fields that can be grown, as plain data.

import type { Kernel } from '../../kernel/kernel.js';
import { type Hermite, hermiteField } from '../exact/system.js';
import { type Biharmonic, biharmonicField } from '../global/biharmonic.js';
import { type Level, sumOfLevels } from '../multilevel/level.js';
import type { Field } from './brick-nodes.js';

export type Model =
  | (Hermite & { kind: 'hermite'; coefficients: Float64Array })
  | { kind: 'levels'; levels: Level[]; isSingle: boolean }
  | (Biharmonic & { kind: 'biharmonic' });

export function fieldOf(kernel: Kernel, model: Model): Field {
  switch (model.kind) {
    case 'hermite':
      return hermiteField(model);
    case 'levels':
      return sumOfLevels(model.levels, model.isSingle);
    case 'biharmonic':
      return biharmonicField(kernel, model);
  }
}
