// Starts the tasks that make tiles. Where tasks are costly to hand out, the leaves of one parent share one.

import type { Cell } from '../../core/cells.js';
import { levelOf, squareOver } from '../../core/cells.js';
import type { Job } from '../../engine/job.js';
import { arraysOfParts } from '../../mesh/parked.js';
import type { TileInputs } from './content.js';
import { MAKE_CONTENTS, type MadeTile, type TileStyle } from './content.js';

export class Contents {
  readonly #job: Job;
  readonly #styling: () => Promise<TileStyle>;
  #siblings: { tile: TileInputs; resolve(made: Promise<MadeTile>): void }[] = [];
  #parent = '';

  constructor(job: Job, styling: () => Promise<TileStyle>) {
    [this.#job, this.#styling] = [job, styling];
  }

  async #makeAll(tiles: TileInputs[], isLeaf: boolean, partsError = 0): Promise<MadeTile[]> {
    const input = { tiles, isLeaf, partsError, style: await this.#styling() };
    return this.#job.executor.run(MAKE_CONTENTS, input, {
      handOver: arraysOfParts(tiles.flatMap(({ parts }) => parts)),
    });
  }

  async make(tile: TileInputs, isLeaf: boolean, partsError = 0): Promise<MadeTile> {
    return (await this.#makeAll([tile], isLeaf, partsError))[0];
  }

  /** Takes cells in their order. The last of them wait for `flush`. */
  makeLeaf(tile: TileInputs, cell: Cell): Promise<MadeTile> {
    if (!this.#job.budget.batchesTasks || tile.palette) return this.make(tile, true);
    const parent = squareOver(cell, levelOf(cell) + 1).join();
    if (parent !== this.#parent) this.flush();
    this.#parent = parent;
    return new Promise((resolve) => this.#siblings.push({ tile, resolve }));
  }

  flush(): void {
    const siblings = this.#siblings.splice(0);
    if (siblings.length === 0) return;
    const all = this.#makeAll(
      siblings.map(({ tile }) => tile),
      true,
    );
    for (const [at, { resolve }] of siblings.entries()) resolve(all.then((made) => made[at]));
  }
}
