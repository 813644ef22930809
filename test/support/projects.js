import { onTestFinished } from 'vitest';
import { openProject } from '../../src/index.ts';
import { hash } from './meshes.js';
import { capture, meshBytes } from './run.js';
import { seeded } from './shapes.js';

/** Closed when the test ends. */
export async function opened(path, options) {
  const project = await openProject(path, options);
  onTestFinished(() => project.close());
  return project;
}

export function exported(project, options) {
  return capture((_, output, all) => project.export(output, all), [], options);
}

export async function exportHash(project, options) {
  return hash((await exported(project, options)).bytes);
}

export async function batchHash(inputs, options) {
  return hash((await meshBytes(inputs, options)).bytes);
}

/** Rolling ground with its normals, at 4 points a square unit. With `houses`, boxes stand on it. */
export function ground([left, front, right, back], { seed = 1, houses = false } = {}) {
  const random = seeded(seed);
  return Array.from({ length: 4 * (right - left) * (back - front) }, () => {
    const [x, y] = [left + (right - left) * random(), front + (back - front) * random()];
    if (houses && Math.sin(x / 8) > 0.5 && Math.sin(y / 8) > 0.3) return [x, y, 12, 0, 0, 1];
    return [x, y, 2 * Math.sin(x / 9) + Math.cos(y / 7), (-2 / 9) * Math.cos(x / 9), Math.sin(y / 7) / 7, 1];
  });
}

export function bare(points) {
  return points.map((point) => point.slice(0, 3));
}

export const LENGTHS = { voxel: 0.7, support: 1.75, smooth: 0 };
