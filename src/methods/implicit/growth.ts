// Grows a field's surface from brick to brick in the pool. It goes in whole rounds, so that timing cannot change the mesh.

import type { Vector } from '../../core/bounds.js';
import { CELL_SIDE, type Cell } from '../../core/cells.js';
import { BRICK, brickOf, compareBricks, latticePlace } from '../../core/lattice.js';
import type { Job } from '../../engine/job.js';
import type { ScratchFile, Spool } from '../../io/spool.js';
import { vectorAt } from '../../math/vectors.js';
import { type PlacedPatch, pushPatch, shiftPatch } from '../../mesh/patch.js';
import { nodeAt } from './brick-nodes.js';
import type { GrowInput, GrownBrick, GrowthTask, SeededBrick } from './grow.js';

/** Neighbours share the work of setting a field up. */
const BRICKS_IN_TASK = 24;

interface Leaf extends SeededBrick {
  /** Holds a patch for each entry of `done`. */
  spool: Spool;
}

export class Growth<Model> {
  evaluations = 0;
  readonly #job: Job;
  readonly #task: GrowthTask<Model>;
  readonly #shared: Omit<GrowInput, 'bricks'> & { model: Model };
  readonly #scratch: ScratchFile;
  readonly #leaves = new Map<string, Leaf>();
  readonly #waiting = new Set<Leaf>();

  constructor(job: Job, task: GrowthTask<Model>, shared: Omit<GrowInput, 'bricks'> & { model: Model }) {
    [this.#job, this.#task, this.#shared, this.#scratch] = [job, task, shared, job.scratchFile('bricks')];
  }

  #leafAt(brick: Vector): Leaf {
    const leaf = this.#leaves.get(brick.join()) ?? { brick, done: [], spool: this.#job.spool('brick', this.#scratch) };
    this.#leaves.set(brick.join(), leaf);
    return leaf;
  }

  #seed(place: number[]): void {
    const leaf = this.#leafAt(place.map((at) => Math.floor(at / BRICK)) as Vector);
    const cube = nodeAt(...(place.map((at, axis) => at - BRICK * leaf.brick[axis]) as Vector));
    if (leaf.done.some((cubes) => cubes.includes(cube))) return;
    leaf.seeds ??= [];
    leaf.seeds.push(cube);
    this.#waiting.add(leaf);
  }

  #seedPoints(): void {
    const { cloud, voxel } = this.#shared;
    for (let point = 0; point < cloud.count; point++)
      this.#seed(
        vectorAt(cloud.tree.places, point).map((at, axis) =>
          Math.floor(latticePlace(cloud.middle[axis] + cloud.scale * at, voxel)),
        ),
      );
  }

  #seedEverywhere(): void {
    const { domain, voxel } = this.#shared;
    const [low, high] = [domain.min, domain.max].map((corner) => corner.map((at) => brickOf(at, voxel)));
    for (let z = low[2]; z <= high[2]; z++)
      for (let y = low[1]; y <= high[1]; y++)
        for (let x = low[0]; x <= high[0]; x++) this.#waiting.add(this.#leafAt([x, y, z]));
  }

  async #keep(leaf: Leaf, { cubes, patch, evaluations }: GrownBrick): Promise<void> {
    this.evaluations += evaluations;
    leaf.seeds = undefined;
    if (cubes.length === 0) return;
    leaf.done.push(cubes);
    await pushPatch(leaf.spool, patch);
  }

  async #round(): Promise<void> {
    const job = this.#job;
    const leaves = [...this.#waiting].sort((a, b) => compareBricks(a.brick, b.brick));
    const share = Math.min(BRICKS_IN_TASK, Math.ceil(leaves.length / job.budget.threads));
    const exits: Float64Array[] = [];
    this.#waiting.clear();
    const work = async (): Promise<void> => {
      for (let some = leaves.splice(0, share); some.length > 0; some = leaves.splice(0, share)) {
        const bricks = some.map(({ brick, seeds, done }) => ({ brick, seeds, done }));
        for (const [at, grown] of (await job.executor.run(this.#task, { ...this.#shared, bricks })).entries()) {
          await this.#keep(some[at], grown);
          exits.push(grown.exits);
        }
        const fraction = 1 - leaves.length / this.#leaves.size;
        job.progress({ stage: 'mesh', count: Math.round(fraction * this.#shared.cloud.count), fraction });
      }
    };
    await Promise.all(Array.from({ length: job.budget.threads + 1 }, work));
    for (const cubes of exits) for (let cube = 0; cube < cubes.length / 3; cube++) this.#seed(vectorAt(cubes, cube));
  }

  async run(): Promise<void> {
    this.#job.clock.enter('mesh');
    if (this.#job.options.sweep) this.#seedEverywhere();
    else this.#seedPoints();
    while (this.#waiting.size > 0) await this.#round();
  }

  async *patches(): AsyncGenerator<PlacedPatch> {
    for (const { brick, done, spool } of [...this.#leaves.values()].sort((a, b) => compareBricks(a.brick, b.brick))) {
      const cell = [0, 1].map((axis) => Math.floor(brick[axis] / CELL_SIDE)) as Cell;
      for (const _ of done) yield { cell, patch: await shiftPatch(spool) };
    }
  }
}
