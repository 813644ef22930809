// The files that a set of footprints lies in. Every run may import this, so it loads no reader.

import { existsSync } from 'node:fs';
import { extname } from 'node:path';

const SIDE_ENDINGS = ['dbf', 'prj', 'cpg'] as const;

export function isShapefileName(path: string): boolean {
  return extname(path).toLowerCase() === '.shp';
}

/** Undefined if it is not there. */
export function sideFileOf(shapefile: string, ending: (typeof SIDE_ENDINGS)[number]): string | undefined {
  const stem = shapefile.slice(0, -extname(shapefile).length);
  return [`${stem}.${ending}`, `${stem}.${ending.toUpperCase()}`].find(existsSync);
}

/** The path itself, and those of a Shapefile's side files that are there. */
export function footprintFiles(path: string): string[] {
  return [path, ...(isShapefileName(path) ? SIDE_ENDINGS.flatMap((ending) => sideFileOf(path, ending) ?? []) : [])];
}
