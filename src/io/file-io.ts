// Whole reads and writes: the system may do only part of one.

import { read, readSync, write } from 'node:fs';
import { promisify } from 'node:util';

/** Returns the number of bytes read, which is short only at the end of the file. */
export function readFully(file: number, into: Uint8Array, position: number): number {
  let done = 0;
  while (done < into.length) {
    const bytesRead = readSync(file, into, done, into.length - done, position + done);
    if (bytesRead === 0) break;
    done += bytesRead;
  }
  return done;
}

const [readLater, writeLater] = [promisify(read), promisify(write)];

/** As `readFully`, but the system copies the bytes on another thread. */
export async function readAside(file: number, into: Uint8Array, position: number): Promise<number> {
  let done = 0;
  while (done < into.length) {
    const { bytesRead } = await readLater(file, into, done, into.length - done, position + done);
    if (bytesRead === 0) break;
    done += bytesRead;
  }
  return done;
}

/** The system copies the bytes on another thread. */
export async function writeAside(file: number, bytes: Uint8Array, position: number): Promise<void> {
  for (let done = 0; done < bytes.length; )
    done += (await writeLater(file, bytes, done, bytes.length - done, position + done)).bytesWritten;
}

/** For what only some systems tell, such as the files of /proc. */
export function orEmpty(read: () => string): string {
  try {
    return read();
  } catch {
    return '';
  }
}
