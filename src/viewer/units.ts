// The units of a target, from what hermesh wrote in its header.

import { statSync } from 'node:fs';
import { type Crs, unitName } from '../crs/crs.js';
import type { Units } from './protocol.js';

/** `isInMetres` says that the file's positions were converted, as in glTF. */
export function unitsOf(crs: Crs | undefined, isInMetres: boolean, origin?: number[]): Units {
  const name = crs && (crs.unit === 1 ? 'm' : /feet/.test(unitName(crs.unit)) ? 'ft' : unitName(crs.unit));
  return { name, perLength: crs && isInMetres ? 1 / crs.unit : 1, origin };
}

/** It differs once the file has been written again. */
export function stampOf(path: string): string {
  const stats = statSync(path, { throwIfNoEntry: false });
  return [stats?.ino, stats?.mtimeMs, stats?.size].join();
}
