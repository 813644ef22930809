// A small town whose true shape is known, as seen from the air.

import { chaos, sheet } from './shapes.js';

export const CODES = { ground: 2, vegetation: 5, building: 6, water: 9, bridge: 17 };
export const WATER_LEVEL = -1.5;

function turned([x, y]) {
  return [0.8 * x + 0.6 * y, -0.6 * x + 0.8 * y];
}

/** In plan, from the outline of the turned house. Negative within it. */
export function fromHouse(place) {
  return Math.max(Math.abs(turned(place)[0]) - 8, Math.abs(turned(place)[1]) - 5);
}

export function gableAt(place) {
  return 12 - 0.7 * Math.abs(turned(place)[1]);
}

function seenAt([x, y]) {
  if (fromHouse([x, y]) < 0) return [x, y, gableAt([x, y]), CODES.building];
  if (x > 22 && Math.abs(y) < 6) return [x, y, 6, CODES.building];
  if (y < -26 || y > -16) return [x, y, 0, CODES.ground];
  return Math.abs(x) < 3 ? [x, y, 1, CODES.bridge] : [x, y, WATER_LEVEL, CODES.water];
}

/** Rows of x, y, z and class: a gabled house with a shadow, a house that the data's edge cuts, a tree, and a canal with a bridge. */
export function townRows(seed = 1) {
  const isInShadow = (place) => fromHouse(place) > 0 && fromHouse(place) < 2 && place[0] > 3;
  const seen = sheet(40_000, { corner: [-30, -34, 0], size: [60, 64], seed })
    .filter((place) => !isInShadow(place))
    .map(seenAt)
    .filter((row, at) => row[3] !== CODES.water || at % 50 === 0);
  const crown = chaos(2500, { side: 8, seed }).filter(([x, y, z]) => Math.hypot(x, y, z) < 4);
  return [...seen, ...crown.map(([x, y, z]) => [x - 20, y + 20, z + 10, CODES.vegetation])];
}

export function arraysOf(rows, { hasClasses = true } = {}) {
  return {
    positions: rows.flatMap((row) => row.slice(0, 3)),
    classes: hasClasses ? rows.map((row) => row[3]) : undefined,
  };
}
