import { closeSync, openSync, readSync } from 'node:fs';
import { extname } from 'node:path';
import { HermeshError, quote } from '../core/errors.js';
import type { Options } from '../core/options.js';
import { objWriter } from './obj.js';
import { plyWriter } from './ply.js';
import type { Output } from './sink.js';
import { type MeshWriter, SIGNATURE, type WriteContext } from './writer.js';

type Format = NonNullable<Options['format']>;

const WRITERS: Record<Format, (context: WriteContext) => MeshWriter> = { ply: plyWriter, obj: objWriter };

export function writerFor(output: Output, format: Format | undefined): (context: WriteContext) => MeshWriter {
  const extension = typeof output === 'string' ? extname(output).slice(1).toLowerCase() : '';
  const known = Object.hasOwn(WRITERS, extension);
  if (format && known && format !== extension) {
    throw new HermeshError('usage', `--format ${format} contradicts the name ${output}. Change one of them.`);
  }
  if (format || extension === '') return WRITERS[format ?? 'ply'];
  if (known) return WRITERS[extension as Format];
  const choices = Object.keys(WRITERS).map((name) => `.${name}`);
  throw new HermeshError(
    'usage',
    `Cannot write ${quote(`.${extension}`)} files. End the name in ${choices.join(' or ')}, or give --format.`,
  );
}

/** Whether hermesh wrote this file: as a mesh or a report, or unless `only` says so, as points. */
export function isOurResult(path: string, only?: 'mesh'): boolean {
  const head = Buffer.alloc(4096);
  const file = openSync(path, 'r');
  readSync(file, head);
  closeSync(file);
  const start = head.subarray(0, 256);
  if (only && head.includes('end_header') && !head.includes('element face')) return false;
  return start.includes(SIGNATURE) || start.includes('"fragmentsDropped":');
}
