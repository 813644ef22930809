import { execFileSync, spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

export const BIN = fileURLToPath(new URL('../../bin/hermesh.js', import.meta.url));

export const round = (value) => Number(value.toPrecision(3));
export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** Times the whole process. */
export function timed(...words) {
  return timedWith(BIN, ...words);
}

export function timedWith(bin, ...words) {
  const start = performance.now();
  const summary = JSON.parse(
    execFileSync(process.execPath, [bin, ...words, '--json', '-q'], { maxBuffer: 1 << 26, stdio: 'pipe' }),
  );
  return { ...summary, seconds: (performance.now() - start) / 1000 };
}

const python = process.env.HERMESH_PYTHON ?? 'python3';

export function hasPoisson() {
  const isThere = spawnSync(python, ['-c', 'import open3d']).status === 0;
  if (!isThere) console.log(`${python} has no Open3D, so hermesh runs alone. HERMESH_PYTHON can name another.`);
  return isThere;
}

function numbersFrom(script, ...words) {
  const printed = execFileSync(python, [fileURLToPath(new URL(script, import.meta.url)), ...words.map(String)], {
    encoding: 'utf8',
  });
  return printed.trim().split('\n').at(-1).split(' ').map(Number);
}

export function timedPoisson(input, output, depth) {
  const [seconds, peakMemory] = numbersFrom('poisson.py', input, output, depth);
  return { seconds, peakMemory };
}

export function timedTsdf(frames, scratch, voxel) {
  const [seconds, triangles] = numbersFrom('tsdf.py', frames, scratch, voxel);
  return { seconds, triangles };
}

/** Also gives the processor time of the whole process, as the shell counts it. */
export function timedInShell(...words) {
  const start = performance.now();
  const command = ['-c', '"$@" && times', 'sh', process.execPath, BIN, ...words, '--json', '-q'];
  const [summary, , times] = execFileSync('sh', command, { encoding: 'utf8', stdio: 'pipe' }).split('\n');
  const parts = [...times.matchAll(/(\d+)m([\d.]+)s/g)].map(([, minutes, seconds]) => 60 * minutes + Number(seconds));
  return { ...JSON.parse(summary), seconds: (performance.now() - start) / 1000, processorSeconds: parts[0] + parts[1] };
}
