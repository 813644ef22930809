import { realpathSync } from 'node:fs';

/** The path through any links. The system's own call fails on some of Windows' RAM disks, so it is not used. */
export function realPath(path: string): string {
  // Node would cancel `link/..` before it follows the link, which only Windows does.
  const [, before, after] = (process.platform !== 'win32' && /^(.+)(\/\.\.(?:\/.*)?)$/s.exec(path)) || [];
  return realpathSync(before ? realPath(before) + after : path);
}
