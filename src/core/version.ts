import { readFileSync } from 'node:fs';

/** The bundles lie one folder below the package's file. */
export function packageVersion(): string {
  return JSON.parse(readFileSync(new URL('../package.json', import.meta.url), 'utf8')).version;
}
