import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { onTestFinished } from 'vitest';

export const NAMES = ['x', 'y', 'z', 'nx', 'ny', 'nz'];

/** A folder that goes when the test ends. `folder(name, content)` writes a file in it; both forms give a path. */
export function scratch() {
  const root = mkdtempSync(join(tmpdir(), 'hermesh-test-'));
  onTestFinished(() => rmSync(root, { recursive: true, force: true }));
  return (name = '', content = undefined) => {
    const path = join(root, name);
    if (content !== undefined) {
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(path, content);
    }
    return path;
  };
}

export function ply(
  points,
  { encoding = 'binary_little_endian', type = 'double', names = NAMES.slice(0, points[0]?.length) } = {},
) {
  const properties = names.map((name) => `property ${type} ${name}\n`).join('');
  const header = `ply\nformat ${encoding} 1.0\nelement vertex ${points.length}\n${properties}end_header\n`;
  if (encoding === 'ascii') return Buffer.from(header + table(points));
  const body = Buffer.from((type === 'double' ? Float64Array : Float32Array).from(points.flat()).buffer);
  if (encoding === 'binary_big_endian') body[type === 'double' ? 'swap64' : 'swap32']();
  return Buffer.concat([Buffer.from(header), body]);
}

export function table(points, separator = ' ') {
  return points.map((point) => `${point.join(separator)}\n`).join('');
}
