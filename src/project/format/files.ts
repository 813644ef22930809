// The immutable files of a project, each of which its manifest knows by a checksum.

import { basename, join } from 'node:path';
import type { BlobRef } from '../../store/blobs.js';

export function dataFolderOf(project: string): string {
  return join(project, 'data');
}

export function blobOf(project: string, key: string): BlobRef & { kind: 'file' } {
  return { kind: 'file', path: join(dataFolderOf(project), basename(key)), isDurable: true };
}
