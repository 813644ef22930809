// The public scans in HERMESH_DATA, with no flags, beside Open3D's Poisson.

import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { hasPoisson, median, round, timed, timedPoisson } from './timing.js';

const SCANS = [
  'scans/delft_ahn3',
  'scans/bcts_forest',
  'field/park_drone.laz',
  'field/woodford_suburb.laz',
  'field/hall_tripod.laz',
  'field/zanzibar_drone.laz',
];

/** The depth at which Poisson's voxel is nearest to ours. Its lattice spans 1.1 times the longest side. */
function depthFor(scan) {
  const { bounds, settings } = timed('info', scan);
  const longest = Math.max(...bounds.max.map((high, axis) => high - bounds.min[axis]));
  return Math.round(Math.log2((1.1 * longest) / settings.voxel));
}

export function real(folder) {
  const data = process.env.HERMESH_DATA;
  if (!data) return console.log('Set HERMESH_DATA to time real scans.');
  const [points, mesh] = [join(folder, 'normals.ply'), join(folder, 'mesh.ply')];
  const hasPeer = hasPoisson();
  const rows = {};
  for (const name of SCANS.filter((each) => existsSync(join(data, each)))) {
    const runs = [0, 1, 2].map(() => timed('reconstruct', join(data, name), '-o', mesh));
    const seconds = median(runs.map((run) => run.seconds));
    rows[name] = { points: runs[0].points, triangles: runs[0].triangles, 'hermesh s': round(seconds) };
    if (!hasPeer) continue;
    // Poisson reads no LAZ and needs normals. Making those is not timed.
    timed('normals', join(data, name), '-o', points);
    const depth = depthFor(join(data, name));
    const peer = timedPoisson(points, mesh, depth).seconds;
    Object.assign(rows[name], { depth, 'Open3D s': round(peer), 'times faster': round(peer / seconds) });
  }
  for (const path of [points, mesh]) rmSync(path, { force: true });
  console.table(rows);
}
