// project.json, the one file of a project that changes. Replacing it is the commit.

import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { checksumOf, damageError } from '../../core/checksum.js';
import { explain, HermeshError, quote } from '../../core/errors.js';
import type { State } from './state.js';

const FORMAT = 'hermesh-project';
const VERSION = 2;

export const MANIFEST = 'project.json';
export const NEXT_MANIFEST = 'project.next';
/** What a first add that was cut off may have left. */
const OWN_NAMES = ['data', 'claims', NEXT_MANIFEST];

export function encodeManifest(state: State): string {
  const text = JSON.stringify(state);
  return `{"format":"${FORMAT}","version":${VERSION},"checksum":${checksumOf(text)},"state":${text}}\n`;
}

/** Version 1 had one mesher, and stored classes only to colour by them. */
function fromVersion1(state: State): State {
  return { ...state, mesher: 1, sources: state.sources.map((source) => ({ ...source, classified: 0 })) };
}

function decodeManifest(project: string, text: string): State {
  let manifest: { format?: unknown; version?: unknown; checksum?: number; state?: State } | null;
  try {
    manifest = JSON.parse(text.replace(/^\ufeff/, ''));
  } catch {
    throw damageError(join(project, MANIFEST), 'it is not JSON');
  }
  if (manifest?.format !== FORMAT)
    throw new HermeshError('project', `${project} is not a hermesh project: its ${MANIFEST} is another program's.`);
  if (manifest.version !== VERSION && manifest.version !== 1) {
    throw new HermeshError(
      'project',
      `${project} has format version ${quote(String(manifest.version)).slice(1, -1)}, and this hermesh reads ${FORMAT} up to version ${VERSION}. Upgrade hermesh to open a newer project.`,
    );
  }
  if (!manifest.state || checksumOf(JSON.stringify(manifest.state)) !== manifest.checksum)
    throw damageError(join(project, MANIFEST));
  return manifest.version === 1 ? fromVersion1(manifest.state) : manifest.state;
}

/** Undefined if no add has finished there. */
export function readManifest(project: string): State | undefined {
  try {
    return decodeManifest(project, readFileSync(join(project, MANIFEST), 'utf8'));
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === 'ENOENT') return undefined;
    if (code === 'ENOTDIR' && statSync(project, { throwIfNoEntry: false })?.isFile())
      throw new HermeshError(
        'project',
        `${project} is a file, and a project is a folder. The project comes first, then the inputs.`,
      );
    throw explain(error, 'project', `Cannot open ${project}`);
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
