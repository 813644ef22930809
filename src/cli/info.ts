import { byteSize, grouped, rounded } from '../core/wording.js';
import { type Info, info } from '../run/info.js';
import type { Command, Invocation } from './command.js';

function describe({ points, skipped, bounds, normals, colors, crs, spacing, settings, estimate }: Info): string {
  const place = (coordinates: number[]): string =>
    coordinates.map((value) => rounded(value, Math.abs(value) < 1e3 ? 7 : 10)).join(', ');
  const rows: [string, string | false | null][] = [
    ['points', grouped(points)],
    ['skipped', skipped > 0 && `${grouped(skipped)} (not finite)`],
    ['min', place(bounds.min)],
    ['max', place(bounds.max)],
    ['normals', normals ? 'yes' : 'no'],
    ['colours', colors ? 'yes' : 'no'],
    ['CRS', crs ?? 'none'],
    ['spacing', String(rounded(spacing))],
    [
      'settings',
      settings &&
        `--voxel ${settings.voxel} --support ${settings.support} --smooth ${settings.smooth} --min-area ${settings.minArea} --orient ${settings.orient}`,
    ],
    [
      'mesh',
      estimate && `about ${grouped(rounded(estimate.triangles, 2))} triangles, ${byteSize(estimate.bytes)} as PLY`,
    ],
  ];
  return rows.flatMap(([label, value]) => (value ? `${label.padEnd(10)}${value}` : [])).join('\n');
}

async function run({ inputs, options, json, terminal }: Invocation): Promise<void> {
  const found = await info(inputs, options);
  await terminal.print(json ? JSON.stringify(found) : describe(found));
}

export const infoCommand: Command = {
  name: 'info',
  describe: 'Describe points, and the mesh that they would give',
  groups: ['Input', 'Normals', 'Surface', 'Resources'],
  examples: [['scan.ply', 'Count, bounds, spacing and automatic settings']],
  run,
};
