// This build beside another, in turn, on the same scans.

import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { BIN, median, round, timedWith } from './timing.js';

const NOT_MESHING = ['read', 'survey', 'write'];

function meshingSeconds({ stages }) {
  return stages.reduce((sum, { name, cpuSeconds }) => sum + (NOT_MESHING.includes(name) ? 0 : cpuSeconds), 0);
}

export function against(folder, build, scans) {
  if (!build || !scans)
    return console.log('Give --build FOLDER, a built checkout, and --scan PATH to compare with it.');
  const mesh = join(folder, 'mesh.ply');
  const rows = {};
  for (const scan of scans) {
    const runs = [0, 1, 2].map(() =>
      [join(build, 'bin/hermesh.js'), BIN].map((bin) => {
        rmSync(mesh, { force: true });
        return timedWith(bin, 'reconstruct', scan, '-o', mesh);
      }),
    );
    const [other, own] = [0, 1].map((at) => ({
      seconds: median(runs.map((pair) => pair[at].seconds)),
      meshing: median(runs.map((pair) => meshingSeconds(pair[at]))),
    }));
    rows[scan] = {
      'other s': round(other.seconds),
      'this s': round(own.seconds),
      'times faster': round(other.seconds / own.seconds),
      'processor time between survey and writing': round(own.meshing / other.meshing),
    };
  }
  console.table(rows);
}
