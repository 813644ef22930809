// Drives the built product, as its users do.

import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { Readable, Writable } from 'node:stream';
import { fileURLToPath } from 'node:url';
import { reconstruct } from '../../src/index.ts';
import { ply } from './files.js';
import { parsePly } from './meshes.js';

export const BIN = fileURLToPath(new URL('../../bin/hermesh.js', import.meta.url));

/** `finished` gives the exit code and all that was printed. */
export function start(words, options = {}) {
  const child = spawn(process.execPath, [BIN, ...words], options);
  const [out, err] = [[], []];
  child.stdout.on('data', (chunk) => out.push(chunk));
  child.stderr.on('data', (chunk) => err.push(chunk));
  child.stdin.on('error', () => {});
  const finished = new Promise((resolve) => {
    child.on('close', (code) => resolve({ code, stdout: Buffer.concat(out), stderr: Buffer.concat(err).toString() }));
  });
  return { child, finished };
}

export function hermesh(words, stdin = '', options = {}) {
  const { child, finished } = start(words, options);
  child.stdin.end(stdin);
  return finished;
}

export function streamOf(bytes) {
  return Readable.from([Buffer.from(bytes)]);
}

/** Runs a library call that writes, and keeps what it wrote and said. */
export async function capture(call, inputs, options = {}) {
  const chunks = [];
  const notices = [];
  const output = new Writable({ write: (chunk, _, done) => done(void chunks.push(chunk)) });
  const summary = await call(inputs, output, { ...options, onNotice: (notice) => notices.push(notice) });
  return { bytes: Buffer.concat(chunks), summary, notices };
}

export function meshBytes(inputs, options) {
  return capture(reconstruct, inputs, options);
}

export async function meshOf(points, options, plyOptions) {
  const result = await meshBytes(streamOf(ply(points, plyOptions)), options);
  return { ...result, ...parsePly(result.bytes) };
}

/** Skips, with the reason, when something is missing. CI allows no skip. */
export function need(context, thing, reason) {
  if (thing) return thing;
  if (process.env.HERMESH_NO_SKIP) throw new Error(`This test may not be skipped: ${reason}`);
  process.stderr.write(`Skipped "${context.task.name}": ${reason}\n`);
  return context.skip(reason);
}

export function dataPath(context, ...parts) {
  return join(need(context, process.env.HERMESH_DATA, 'set HERMESH_DATA to the folder of public scans'), ...parts);
}

export function needProgram(context, name) {
  need(context, !spawnSync(name, ['--version']).error, `put ${name} on the PATH`);
}

/** Resolves once `holds` does. */
export async function until(holds) {
  while (!(await holds())) await new Promise((done) => setTimeout(done, 5));
}

/** Runs a script in the Python that has Open3D, and returns the JSON that it prints last. */
export function withOpen3d(context, script, ...words) {
  const python = need(context, process.env.HERMESH_PYTHON, 'set HERMESH_PYTHON to a Python that has Open3D');
  const text = `import json, sys, numpy, open3d\n${script}`;
  return JSON.parse(
    execFileSync(python, ['-c', text, ...words], { encoding: 'utf8' })
      .trim()
      .split('\n')
      .at(-1),
  );
}
