// project.json, the one file of a project that changes. Replacing it is the commit.

import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { checksumOf, DamageError } from '../../core/checksum.js';
import { explain, HermeshError, quote } from '../../core/errors.js';
import { decodeText } from '../../core/text.js';
import { toFormat3 } from '../../migrations/project.js';
import { dataFolderOf } from './files.js';
import type { State } from './state.js';

const FORMAT = 'hermesh-project';
const VERSION = 3;
const OPENED_VERSIONS: unknown[] = [1, 2, VERSION];

export const MANIFEST = 'project.json';
export const NEXT_MANIFEST = 'project.next';
/** The same bytes, renamed into place just after it, for `repair`. */
export const SPARE_MANIFEST = 'project.spare';
export const NEXT_SPARE = 'project.spare.next';
/** What a first add that was cut off may have left. */
const OWN_NAMES = ['data', 'claims', NEXT_MANIFEST, NEXT_SPARE];

export function encodeManifest(state: State): string {
  const text = JSON.stringify(state);
  return `{"format":"${FORMAT}","version":${VERSION},"checksum":${checksumOf(text)},"state":${text}}\n`;
}

function decodeManifest(project: string, name: string): State {
  const text = decodeText(readFileSync(join(project, name)));
  let manifest: { format?: unknown; version?: unknown; checksum?: number; state?: State } | null;
  try {
    manifest = JSON.parse(text);
  } catch {
    throw new DamageError(join(project, name), 'it is not JSON');
  }
  if (manifest?.format !== FORMAT)
    throw new HermeshError('project', `${project} is not a hermesh project: its ${name} is another program's.`);
  if (!OPENED_VERSIONS.includes(manifest.version)) {
    throw new HermeshError(
      'project',
      `${project} has format version ${quote(String(manifest.version)).slice(1, -1)}, and this hermesh reads ${FORMAT} up to version ${VERSION}. Upgrade hermesh to open a newer project.`,
    );
  }
  if (!manifest.state || checksumOf(JSON.stringify(manifest.state)) !== manifest.checksum)
    throw new DamageError(join(project, name));
  return manifest.version === VERSION ? manifest.state : (toFormat3(manifest.state) as unknown as State);
}

/** Undefined unless that file is there and sound. */
export function soundManifest(project: string, name: string): State | undefined {
  try {
    return decodeManifest(project, name);
  } catch {
    return undefined;
  }
}

/** Files of a later commit than the first show that there was a manifest. A first add that was cut off leaves none. */
function hadManifest(project: string): boolean {
  const data = dataFolderOf(project);
  return (
    existsSync(join(project, SPARE_MANIFEST)) ||
    (existsSync(data) && readdirSync(data).some((key) => /^(?!1-)\d+-\w+-/.test(key)))
  );
}

/** Undefined if no add has finished there. */
export function readManifest(project: string): State | undefined {
  try {
    return decodeManifest(project, MANIFEST);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === 'ENOENT' && !hadManifest(project)) return undefined;
    // A first commit may have come between the two looks.
    if (code === 'ENOENT' && existsSync(join(project, MANIFEST))) return readManifest(project);
    if (code === 'ENOENT') throw new DamageError(join(project, MANIFEST), 'it is missing');
    if (code === 'ENOTDIR' && statSync(project, { throwIfNoEntry: false })?.isFile())
      throw new HermeshError(
        'project',
        `${project} is a file, and a project is a folder. The project comes first, then the inputs.`,
      );
    const isOurs =
      error instanceof HermeshError && !(error instanceof DamageError) && soundManifest(project, SPARE_MANIFEST);
    if (isOurs)
      throw new HermeshError('project', `${error.message} If ${MANIFEST} was only damaged, hermesh repair mends it.`);
    throw explain(error, 'project', `Cannot open ${project}`);
  }
}

/** As `readManifest`, but falls back on the spare. */
export function recoverManifest(project: string): State | undefined {
  const state = soundManifest(project, MANIFEST) ?? soundManifest(project, SPARE_MANIFEST);
  try {
    return state ?? readManifest(project);
  } catch (error) {
    if (!(error instanceof DamageError)) throw error;
    throw new HermeshError(
      'project',
      `${project} has neither a sound ${MANIFEST} nor a sound ${SPARE_MANIFEST}. Restore one from a backup, or build the project again from the scans.`,
    );
  }
}

export function missingError(project: string): HermeshError {
  return new HermeshError('project', `There is no project at ${project}. hermesh add makes one.`);
}

/** A project does not move in among other files. */
export function checkVacant(project: string): void {
  if (!statSync(project, { throwIfNoEntry: false })) return;
  const names = readdirSync(project).filter((name) => !/^(\.|lost\+found$|thumbs\.db$|desktop\.ini$)/i.test(name));
  const stranger = names.find((name) => !OWN_NAMES.includes(name) || !names.includes('claims'));
  if (stranger && !names.includes(MANIFEST))
    throw new HermeshError(
      'project',
      `${project} is not a project, and holds other files, such as ${quote(stranger)}. Name a new or empty folder.`,
    );
}

/** What no output may replace: the project's own files, and the scans that it would be built from again. */
export function guardedFiles(project: string, state: State | undefined): [path: string, role: string][] {
  const own = [MANIFEST, SPARE_MANIFEST, ...OWN_NAMES].map((name) => join(project, name));
  const scans = state?.sources.flatMap(({ path }) => path ?? []) ?? [];
  return [
    ...own.map((path): [string, string] => [path, 'a part of the project']),
    ...scans.map((path): [string, string] => [path, 'a source of the project']),
  ];
}
