// Puts finished files in place, so that each is whole or absent after a power cut.

import { open, rename } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';

/** What Windows answers while a viewer or a virus scanner has the file open. */
const HELD_OPEN = ['EPERM', 'EACCES', 'EBUSY'];
/** About two seconds in all, which is longer than such programs keep a file that they only look at. */
const RETRY_WAITS_MS = [10, 20, 50, 100, 200, 400, 600, 600];

export async function syncFile(path: string): Promise<void> {
  const file = await open(path, 'r+');
  await file.sync().finally(() => file.close());
}

/** Makes the renames in it last. */
export async function syncFolder(path: string): Promise<void> {
  // Windows cannot open a folder, and orders its renames itself.
  if (process.platform === 'win32') return;
  try {
    const folder = await open(path, 'r');
    await folder.sync().finally(() => folder.close());
  } catch (error) {
    // Some network file systems cannot sync a folder, and a drop box cannot be opened.
    if (!['EINVAL', 'EACCES'].includes((error as NodeJS.ErrnoException).code as string)) throw error;
  }
}

export async function renamePatiently(from: string, to: string): Promise<void> {
  for (const wait of RETRY_WAITS_MS) {
    try {
      return await rename(from, to);
    } catch (error) {
      if (!HELD_OPEN.includes((error as NodeJS.ErrnoException).code as string)) throw error;
      await sleep(wait);
    }
  }
  await rename(from, to);
}
