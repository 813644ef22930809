import { join } from 'node:path';

/** The files and folders that match, sorted. On Windows a backslash parts folders, and elsewhere it escapes. */
export async function expandGlob(pattern: string): Promise<string[]> {
  const { glob } = await import('tinyglobby');
  const slashed = process.platform === 'win32' ? pattern.replaceAll('\\', '/') : pattern;
  // The folders before the first wildcard are plain names, so they may be on another drive or hold parentheses.
  const folder = /^(?:(?![@!+]\(|\([^)]*\|)[^*?[{\\])*\//.exec(slashed)?.[0] ?? '';
  const matches = await glob(slashed.slice(folder.length), {
    cwd: folder || undefined,
    onlyFiles: false,
    expandDirectories: false,
  });
  return matches.map((match) => join(folder, match)).sort();
}
