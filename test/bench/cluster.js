// Two workers of one thread beside a local run of two, with a folder as the store.

import { spawnSync } from 'node:child_process';
import { createWriteStream, rmSync } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { isInstalled, startQueue, startWorker } from '../support/servers.js';
import { terrain } from './clouds.js';
import { round, timedInShell } from './timing.js';

export async function cluster(folder, points) {
  if (!isInstalled('valkey-server')) return console.log('The cluster benchmark needs valkey-server on the PATH.');
  const [input, output] = [join(folder, 'points.ply'), join(folder, 'out')];
  const queue = await startQueue();
  const flags = ['--queue', queue.url, '--store', join(folder, 'store')];
  const workers = await Promise.all([0, 1].map(() => startWorker(flags)));
  const rows = [];
  try {
    for (const [format, normals] of [
      ['ply', true],
      ['3dtiles', true],
      ['3dtiles', false],
    ]) {
      await pipeline(terrain(points, { normals }), createWriteStream(input));
      const [local, spread] = [['--threads', '2'], flags].map((where) => {
        // What the run before wrote would slow this one.
        spawnSync('sync');
        const summary = timedInShell('reconstruct', input, '-o', output, '--format', format, ...where);
        rmSync(output, { recursive: true });
        return summary;
      });
      const { workerSeconds, tasks } = spread.cluster;
      const coordinatorSeconds = spread.processorSeconds;
      rows.push({
        format,
        normals,
        'local s': round(local.seconds),
        'cluster s': round(spread.seconds),
        ratio: round(spread.seconds / local.seconds),
        tasks,
        'workers s': round(workerSeconds),
        'coordinator s': round(coordinatorSeconds),
        'serial %': round((100 * coordinatorSeconds) / (coordinatorSeconds + workerSeconds)),
        'coordinator MB': round(spread.peakMemory / 2 ** 20),
      });
    }
  } finally {
    await Promise.all([...workers, queue].map((running) => running.stop()));
  }
  console.table(rows);
}
