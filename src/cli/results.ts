// How commands tell what they did.

import type { Levels } from '../core/settings.js';
import { byteSize, counted, grouped, rounded } from '../core/wording.js';
import type { Outcome } from '../output/outcome.js';
import type { Summary } from '../output/outputs.js';
import type { Update } from '../project/update.js';
import type { Invocation } from './command.js';

export async function tellOutcome(
  { outputs, json, terminal }: Invocation,
  outcome: Outcome,
  what: string,
  names = outputs,
): Promise<void> {
  const { seconds, peakMemory, settings, levels, places, crs } = outcome;
  const details = [
    `voxel ${settings.voxel}`,
    `support ${settings.support}`,
    ...(levels ? [levelsText(levels)] : []),
    ...placesTexts(places),
    ...(crs?.startsWith('EPSG') ? [crs] : []),
    `peak memory ${byteSize(peakMemory)}`,
  ];
  const written = names.map((name) => (name === '-' ? 'stdout' : name)).join(', ');
  terminal.status(`Wrote ${written}: ${what} in ${rounded(seconds)} s (${details.join(', ')}).`);
  if (json) await terminal.print(JSON.stringify(outcome));
}

export function tellSummary(invocation: Invocation, summary: Summary, names?: string[]): Promise<void> {
  const { triangles, buildings, raster, contours, points, files, tileset, origin, closed, volume, plinth } = summary;
  const made = [
    buildings !== undefined && counted(buildings, 'building'),
    contours !== undefined && counted(contours, 'contour'),
    raster && contours === undefined && `${grouped(raster.width)} by ${grouped(raster.height)} pixels`,
    triangles > 0 && counted(triangles, 'triangle'),
  ];
  const what = [
    `${made.filter(Boolean).join(' and ')} from ${counted(points, 'point')}${closed === undefined ? '' : closed ? ', closed,' : ', open,'}`,
    raster && `with a pixel of ${raster.pixel},`,
    volume !== undefined &&
      `with a volume of ${rounded(volume, 5)}${plinth ? ` on a plinth of ${rounded(plinth, 5)}` : ''},`,
    files && `as ${counted(files.length, 'file')} such as ${files[0]},`,
    tileset && `as ${counted(tileset.tiles, 'tile')}, ${grouped(tileset.written)} of them new,`,
    origin && `less the origin ${origin},`,
  ];
  return tellOutcome(invocation, summary, what.filter(Boolean).join(' '), names);
}

export function describeUpdate(
  project: string,
  { added, removed, moved, points, tiles, tilesUpdated, seconds }: Update,
): string {
  const listed = (verb: string, names: string[]): string[] =>
    names.length === 0 ? [] : [`${verb} ${names.length === 1 ? names[0] : counted(names.length, 'source')}`];
  const changes = [
    ...listed('Moved', moved),
    ...listed('Added', added),
    ...listed(added.length > 0 ? 'removed' : 'Removed', removed),
  ];
  const holdings = `${project} has ${counted(points, 'point')} in ${counted(tiles, 'tile')}.`;
  if (changes.length === 0 && tilesUpdated === 0) return `Nothing changed. ${holdings}`;
  return `${changes.join(' and ') || 'Finished'}: ${counted(tilesUpdated, 'tile')} updated in ${rounded(seconds)} s. ${holdings}`;
}

export async function tellUpdate({ operands, json, terminal }: Invocation, update: Update): Promise<void> {
  terminal.status(describeUpdate(operands[0], update));
  if (json) await terminal.print(JSON.stringify(update));
}

export function settingFlags({ voxel, support, smooth, minArea, orient }: Outcome['settings']): string {
  return `--voxel ${voxel} --support ${support} --smooth ${smooth} --min-area ${minArea} --orient ${orient}`;
}

export function placeText(coordinates: number[]): string {
  return coordinates.map((value) => rounded(value, Math.abs(value) < 1e3 ? 7 : 10)).join(', ');
}

/** Rows without a value are left out. */
export function labelled(rows: [label: string, value: string | false | null][]): string {
  return rows.flatMap(([label, value]) => (value ? `${label.padEnd(10)}${value}` : [])).join('\n');
}

export function levelsText({ count, finestVoxel, coarsestVoxel }: Levels): string {
  return `${count} levels from ${rounded(finestVoxel)} to ${rounded(coarsestVoxel)}`;
}

/** Only what differs from place to place. */
export function placesTexts(places: Outcome['places']): string[] {
  if (!places) return [];
  const { smooth, smoothed, seenFromAbove } = places;
  const percent = (share: number): string => `${Math.max(1, Math.round(100 * share))}%`;
  return [
    ...(smooth ? [`${percent(smoothed)} smoothed over ${[...new Set(smooth)].join(' to ')}`] : []),
    ...(seenFromAbove > 0 && seenFromAbove < 1 ? [`${percent(seenFromAbove)} seen from above`] : []),
  ];
}
