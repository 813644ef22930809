// What the pool's workers do. Plain data goes in and out.

import { type ColumnName, keepPoints, type PointBatch } from '../core/batch.js';
import { release } from '../core/release.js';
import { type Conversion, converter } from '../crs/conversion.js';
import { type Kernel, OutOfRoom } from '../kernel/kernel.js';
import type { Placed } from '../mesh/patch.js';
import { type Goal, type Rim, type Simplified, simplifyTogether } from '../mesh/simplify/seamless.js';
import { type HeldPart, loadPart, storePatch } from '../mesh/stored.js';
import { fillTile } from '../methods/hrbf/fill-tile.js';
import type { TileTask } from '../methods/hrbf/gather.js';
import { measureTile } from '../methods/hrbf/measure-tile.js';
import { type CellsTask, meshCells } from '../methods/hrbf/mesh-cells.js';
import { meshTile } from '../methods/hrbf/mesh-tile.js';
import { orientPoints } from '../methods/hrbf/orient-points.js';
import { refineTile } from '../methods/hrbf/refine-tile.js';
import { batchOf, type Centre } from '../prepare/centres.js';
import { cleanBatch } from '../prepare/clean.js';
import { coverTile } from '../prepare/cover.js';
import type { Filter } from '../prepare/filter.js';
import type { Sensor } from '../prepare/sensors.js';
import { wallTile } from '../prepare/walls/walls.js';
import { type PatchEntry, savePatch } from '../project/patch-file.js';
import { decodePacket } from '../read/decode.js';
import type { Packet } from '../read/packet.js';
import type { Destination } from '../store/blobs.js';
import { type BlockRef, LARGEST_BLOCK, readBlock } from '../store/block.js';
import { contentOf } from '../store/content.js';
import { orderByPlace } from '../store/overlap.js';
import { findProbes, type Probe } from '../store/probes.js';
import { type Segment, SegmentBuilder, storeBatch } from '../store/segment.js';
import type { Tally } from '../store/store.js';
import { type ContentsTask, type ContentTask, makeContent, storeContents } from '../write/tileset/content.js';
import type { StoredTask } from './cluster/run-folder.js';
import { METHOD_TASKS } from './methods/tasks.js';

export interface SourcedPacket {
  source: number;
  name: string;
  /** Of its file. The stamp keeps a cluster from reusing what it made of another version. */
  path?: string;
  stamp?: string;
  packet: Packet;
  filter: Filter;
  sensor?: Sensor;
}

export interface StoredRun {
  /** A run of which no point was kept has none. */
  segment?: Segment;
  probes: Probe[];
  /** One for each packet. */
  tallies: Tally[];
  notices: [name: string, message: string][];
}

async function storeRun(
  kernel: Kernel,
  {
    packets,
    columns,
    hashes,
    place,
    key,
  }: Destination & { packets: SourcedPacket[]; columns: ColumnName[]; hashes: boolean },
): Promise<StoredRun> {
  const builder = new SegmentBuilder(
    kernel,
    packets.reduce((sum, { packet }) => sum + packet.count, 0),
  );
  const tallies: Tally[] = [];
  const notices: StoredRun['notices'] = [];
  for (const { source, name, packet, filter, sensor } of packets) {
    const batch = await decodePacket(name, packet);
    for (const message of batch.notices ?? []) notices.push([name, message]);
    tallies.push({ ...cleanBatch(name, batch, filter, sensor), content: hashes ? contentOf(batch) : [] });
    const stored = Object.fromEntries(columns.map((column) => [column, batch.columns[column]]));
    builder.add({
      count: batch.count,
      columns: { ...stored, position: batch.columns.position, source: Uint32Array.of(source) },
    });
    release(...Object.values(batch.columns));
  }
  if (builder.count === 0) return { probes: [], tallies, notices };
  return { probes: findProbes(kernel, builder.positions), segment: await builder.write(place, key), tallies, notices };
}

export interface Rewriting {
  conversion?: Conversion;
  /** The ids of sources whose points are left out. */
  without?: number[];
}

function dropSources(batch: PointBatch, ids: Set<number>): PointBatch {
  const { source = [] } = batch.columns;
  const keep = new Uint8Array(batch.count).map((_, point) => Number(!ids.has(source[point % source.length])));
  keepPoints(batch, keep);
  return batch;
}

async function rewriteBlocks(
  kernel: Kernel,
  { blocks, conversion, without, place, key }: Destination & Rewriting & { blocks: BlockRef[] },
): Promise<{ segment?: Segment; probes: Probe[] }> {
  const builder = new SegmentBuilder(
    kernel,
    blocks.reduce((sum, block) => sum + block.count, 0),
  );
  const space = kernel.take('uint8', LARGEST_BLOCK);
  const convert = conversion ? await converter(conversion) : (batch: PointBatch): PointBatch => batch;
  const dropped = new Set(without);
  for (const block of blocks) {
    const batch = convert(await readBlock(block, space));
    builder.add(without ? dropSources(batch, dropped) : batch);
  }
  if (builder.count === 0) return { probes: [] };
  return { probes: findProbes(kernel, builder.positions), segment: await builder.write(place, key) };
}

async function collectCells(kernel: Kernel, task: CellsTask): Promise<Placed[]> {
  const all: Placed[] = [];
  for await (const placed of meshCells(kernel, task)) all.push(placed);
  return all;
}

/** Meshes a tile, whole or by cell, and leaves the patches in the store. */
async function storeMesh(kernel: Kernel, task: TileTask & Destination & { side?: number }): Promise<Placed[]> {
  const { side, place, key } = task;
  const outlines: Placed[] = [];
  for await (const placed of side ? meshCells(kernel, { ...task, side }) : [{ patch: await meshTile(kernel, task) }])
    outlines.push(await storePatch(placed, { place, key: `${key}-${outlines.length}.patch` }));
  return outlines;
}

export type HeldRim = Omit<Rim, 'part'> & { part: HeldPart };

async function simplify(
  _: Kernel,
  { rims, goal, tag, areRims }: { rims: HeldRim[]; goal: Goal; tag: number[]; areRims: boolean },
): Promise<Simplified> {
  const loaded = await Promise.all(rims.map(async ({ part, taken }) => ({ part: await loadPart(part), taken })));
  return simplifyTogether(loaded, goal, tag, areRims);
}

/** `known` are the cells' patches so far. One that comes out the same keeps its file. */
async function savePatches(
  kernel: Kernel,
  task: CellsTask & Destination & { known: PatchEntry[] },
): Promise<PatchEntry[]> {
  const entries: PatchEntry[] = [];
  for await (const { cell, patch } of meshCells(kernel, task))
    entries.push(
      await savePatch(cell, patch, { place: task.place, key: `${task.key}-${entries.length}.patch` }, task.known),
    );
  return entries;
}

/** A tile that does not fit gives undefined, and is split. */
function splittable<Task, Result>(
  work: (kernel: Kernel, task: Task) => Promise<Result>,
): (kernel: Kernel, task: Task) => Promise<Result | undefined> {
  return (kernel, task) =>
    work(kernel, task).catch((error: unknown) => {
      if (error instanceof OutOfRoom) return undefined;
      throw error;
    });
}

/** Stores the centres that a stage makes of a tile. */
function storing<Task>(
  work: (kernel: Kernel, task: Task) => Promise<Centre[]>,
  voxelOf: (task: Task) => number,
): (kernel: Kernel, task: Task & Destination) => Promise<{ segment?: Segment } | undefined> {
  return splittable(async (kernel, task: Task & Destination) => ({
    segment: await storeBatch(kernel, batchOf(await work(kernel, task), voxelOf(task)), task.place, task.key),
  }));
}

/** Each starts with the kernel's arena empty. */
export const TASKS = {
  storeRun,
  orderByPlace,
  rewriteBlocks,
  refineTile: splittable(refineTile),
  orientPoints: splittable(orientPoints),
  meshTile: splittable(meshTile),
  savePatches: splittable(savePatches),
  meshCells: splittable(collectCells),
  measureTile: splittable(measureTile),
  wallTile: storing(wallTile, (task) => task.voxel),
  coverTile: storing(coverTile, (task) => task.voxel),
  fillTile: storing(fillTile, (task) => task.settings.voxel),
  simplify,
  storeMesh: splittable(storeMesh),
  storeContents: (_: Kernel, task: ContentsTask) => storeContents(task),
  runStored: async (kernel: Kernel, task: StoredTask): Promise<void> =>
    (await import('./cluster/stored-task.js')).runStored(kernel, task, TASKS),
  makeContent: (_: Kernel, task: ContentTask) => makeContent(task),
  ...METHOD_TASKS,
};

export type Tasks = typeof TASKS;
export type TaskInput<Name extends keyof Tasks> = Parameters<Tasks[Name]>[1];
export type TaskOutput<Name extends keyof Tasks> = Awaited<ReturnType<Tasks[Name]>>;
