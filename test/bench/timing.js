import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

export const BIN = fileURLToPath(new URL('../../bin/hermesh.js', import.meta.url));

export const round = (value) => Number(value.toPrecision(3));
export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** Times the whole process. */
export function timed(...words) {
  const start = performance.now();
  const summary = JSON.parse(
    execFileSync(process.execPath, [BIN, ...words, '--json', '-q'], { maxBuffer: 1 << 26, stdio: 'pipe' }),
  );
  return { ...summary, seconds: (performance.now() - start) / 1000 };
}
