// Frames arrive in a watched folder at ten a second. How soon is each in the mesh?

import { spawn } from 'node:child_process';
import { appendFileSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { kittiBytes, kittiName, poseOf, poseRows, sweep } from '../support/drive.js';
import { BIN, round } from './timing.js';

const FRAMES = 600;
const INTERVAL_MS = 100;

function simulated(folder) {
  mkdirSync(join(folder, 'velodyne'), { recursive: true });
  const numbers = [...Array(FRAMES).keys()];
  for (const frame of numbers)
    writeFileSync(
      join(folder, 'velodyne', kittiName(frame)),
      kittiBytes(sweep(frame, { beams: 64, shots: 1800, reach: 60, noise: 0.02 })),
    );
  writeFileSync(join(folder, 'poses.txt'), poseRows(numbers.map((frame) => poseOf(frame))));
  return folder;
}

/** `drive` is a folder with velodyne/ and poses.txt. */
export async function live(folder, drive = simulated(join(folder, 'drive'))) {
  const [inbox, poses, project] = ['inbox', 'poses.txt', 'project'].map((name) => join(folder, name));
  const names = readdirSync(join(drive, 'velodyne')).sort();
  const rows = readFileSync(join(drive, 'poses.txt'), 'utf8').split('\n');
  mkdirSync(inbox);
  writeFileSync(poses, '');
  const child = spawn(process.execPath, [
    BIN,
    'watch',
    project,
    inbox,
    '--poses',
    poses,
    '--voxel',
    '0.15',
    '--memory',
    '1G',
  ]);
  await new Promise((done) => child.stderr.once('data', done).resume());
  const [arrived, seconds, updates] = [[], [], []];
  const feeding = (async () => {
    const start = performance.now();
    for (const [frame, name] of names.entries()) {
      const bytes = readFileSync(join(drive, 'velodyne', name));
      await sleep(start + frame * INTERVAL_MS - performance.now());
      writeFileSync(join(inbox, name), bytes);
      appendFileSync(poses, `${rows[frame]}\n`);
      arrived[frame] = performance.now();
    }
  })();
  for await (const line of createInterface(child.stdout)) {
    const update = JSON.parse(line);
    if (update.event !== 'update') throw new Error(update.message);
    updates.push(update);
    for (const frame of update.added.map((name) => names.indexOf(basename(name))))
      seconds[frame] = (performance.now() - arrived[frame]) / 1000;
    if (Object.keys(seconds).length === names.length) break;
  }
  await feeding;
  await new Promise((done) => child.once('close', done).kill());
  const slowest = (first, end) => round(Math.max(...seconds.slice(first, end)));
  const hundreds = Array.from({ length: Math.ceil(names.length / 100) }, (_, at) => [
    `from frame ${100 * at}`,
    slowest(100 * at, 100 * at + 100),
  ]);
  console.table({ 'slowest, s': Object.fromEntries(hundreds) });
  console.table(updates.at(-2).stages);
  console.log(`${updates.length} commits, peak ${updates.at(-1).peakMemory >> 20}M`);
  for (const path of [inbox, poses, project]) rmSync(path, { recursive: true });
}
