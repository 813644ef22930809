// Has the pool make tiles. On a cluster the leaves of one parent share a task, since each task costs the coordinator.

import type { Cell } from '../../core/cells.js';
import type { HeldPart } from '../../mesh/stored.js';
import type { Made, TileStyle } from '../../write/tileset/content.js';
import { arraysOfParts } from '../cell-queue.js';
import { type Crew, WORKERS_CHOICE } from '../crew.js';

/** Its GLB is the bytes, or a file in the store. */
type MadeTile = Made<HeldPart, Uint8Array | string>;

export class Contents {
  readonly #pool: Crew;
  readonly #styling: () => Promise<TileStyle>;
  #siblings: { parts: HeldPart[]; resolve(made: Promise<MadeTile>): void }[] = [];
  #parent = '';

  constructor(pool: Crew, styling: () => Promise<TileStyle>) {
    [this.#pool, this.#styling] = [pool, styling];
  }

  async #store(tiles: HeldPart[][], isLeaf: boolean): Promise<MadeTile[]> {
    const task = { tiles, isLeaf, style: await this.#styling(), ...WORKERS_CHOICE };
    return this.#pool.run('storeContents', task, arraysOfParts(tiles.flat()));
  }

  async make(parts: HeldPart[], isLeaf: boolean): Promise<MadeTile> {
    if (this.#pool.isCluster) return (await this.#store([parts], isLeaf))[0];
    return this.#pool.run('makeContent', { parts, isLeaf, style: await this.#styling() }, arraysOfParts(parts));
  }

  /** Takes cells in their order. The last of them wait for `flush`. */
  makeLeaf(parts: HeldPart[], cell: Cell): Promise<MadeTile> {
    if (!this.#pool.isCluster) return this.make(parts, true);
    const parent = cell.map((place) => Math.floor(place / 2)).join();
    if (parent !== this.#parent) this.flush();
    this.#parent = parent;
    return new Promise((resolve) => this.#siblings.push({ parts, resolve }));
  }

  flush(): void {
    const siblings = this.#siblings.splice(0);
    if (siblings.length === 0) return;
    const all = this.#store(
      siblings.map(({ parts }) => parts),
      true,
    );
    for (const [at, { resolve }] of siblings.entries()) resolve(all.then((made) => made[at]));
  }
}
