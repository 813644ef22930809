import { onTestFinished } from 'vitest';
import { ply } from './files.js';
import { ground, LENGTHS } from './projects.js';
import { start } from './run.js';

const NAMES = ['x', 'y', 'z', 'nx', 'ny', 'nz', 'red', 'green', 'blue'];
export const survey = (box, options) =>
  ply(
    ground(box, options).map(([x, y, ...rest]) => [500_000 + x, 5_400_000 + y, ...rest, 250, 20, 250]),
    { names: NAMES },
  );
export const SURVEY = survey([0, 0, 40, 30]);
export const OPTIONS = { ...LENGTHS, crs: 'EPSG:32632' };

export async function serve(...words) {
  const { child } = start(['view', ...words]);
  const ended = new Promise((done) => child.once('close', done));
  onTestFinished(() => void child.kill());
  const url = String(await new Promise((done) => child.stdout.once('data', done))).trim();
  return { url, stop: () => child.kill('SIGKILL') && ended };
}
