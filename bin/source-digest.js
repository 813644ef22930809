import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';

const STAMP = 'dist/.source-digest';

/** Names the state of the source. A cluster's processes must agree on it, and tests check their build by it. */
export function sourceDigest() {
  const hash = createHash('sha1');
  for (const folder of ['bin', 'src']) {
    const names = readdirSync(folder, { recursive: true }).map((path) => path.replaceAll('\\', '/'));
    for (const name of names.filter((each) => /\.(ts|js|html|css)$/.test(each)).sort())
      hash.update(readFileSync(`${folder}/${name}`, 'utf8').replaceAll('\r', ''));
  }
  return hash.digest('hex').slice(0, 8);
}

export function isBuilt() {
  return existsSync(STAMP) && readFileSync(STAMP, 'utf8') === sourceDigest();
}

/** The last step of a build, so that one which failed part of the way does not count. */
export function markBuilt() {
  writeFileSync(STAMP, sourceDigest());
}
