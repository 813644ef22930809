import { HermeshError } from './errors.js';

let zlib: typeof import('node:zlib') | undefined;

/** CRC-32, as in gzip. zlib loads on first use, since most runs keep nothing. */
export function checksumOf(...parts: (ArrayBufferView | string)[]): number {
  zlib ??= process.getBuiltinModule('node:zlib');
  const { crc32 } = zlib;
  const filled = parts.filter((part) => (typeof part === 'string' ? part.length : part.byteLength) > 0);
  return filled.reduce((sum: number, part) => crc32(part as Uint8Array, sum), 0);
}

/** A file of a project is not what its manifest says. */
export class DamageError extends HermeshError {
  constructor(path: string, problem: string = 'its checksum does not match') {
    super('project', `${path} is damaged: ${problem}. hermesh repair mends the project, and says what was lost.`);
  }
}

/** For naming things by their content. */
export function digestOf(...parts: (string | ArrayBufferView)[]): string {
  const hash = process.getBuiltinModule('node:crypto').createHash('sha1');
  for (const part of parts) hash.update(part as string);
  return hash.digest('hex').slice(0, 16);
}
