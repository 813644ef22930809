// Writes samples/town/strip-1.csv to strip-3.csv: three flight strips over houses and trees, without normals.

import { mkdirSync, writeFileSync } from 'node:fs';

const [GROUND, TREE, BUILDING] = [2, 5, 6];
const [EAST, NORTH] = [598_000, 5_762_000];
const [LENGTH, STRIP, PLOT, DENSITY] = [90, 30, 30, 10];

let state = 1;
function random() {
  state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
  return state / 2 ** 32;
}

function heightAndClass(x, y) {
  const ground = 2 + Math.sin(x / 25) + 0.02 * y;
  const [across, along] = [(x % PLOT) - 13, (y % PLOT) - 15];
  const eaves = 9 + 2 * ((Math.floor(x / PLOT) + Math.floor(y / PLOT)) % 3);
  if (Math.abs(across) < 5 && Math.abs(along) < 8) return [eaves + 0.7 * (5 - Math.abs(across)), BUILDING];
  const crown = 9 - (across - 11) ** 2 - along ** 2;
  return crown > 0 && random() < 0.6 ? [ground + 6 + Math.sqrt(crown) * random(), TREE] : [ground, GROUND];
}

mkdirSync(new URL('town', import.meta.url), { recursive: true });
for (const strip of [0, 1, 2]) {
  const rows = Array.from({ length: LENGTH * STRIP * DENSITY }, () => {
    const [x, y] = [LENGTH * random(), STRIP * (strip + random())];
    const [z, kind] = heightAndClass(x, y);
    return `${[EAST + x, NORTH + y, z + 0.02 * random()].map((value) => value.toFixed(3))},${kind}\n`;
  });
  writeFileSync(new URL(`town/strip-${strip + 1}.csv`, import.meta.url), `X,Y,Z,Classification\n${rows.join('')}`);
}
