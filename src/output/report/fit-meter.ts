// `--report`: takes the mesh's patches as an output would, and then measures every point against them.

import type { Transform } from 'node:stream';
import { padded } from '../../core/bounds.js';
import { AREA_STEPS, OCCUPIED_LEAF } from '../../core/kernel-constants.js';
import { worldBox } from '../../core/lattice.js';
import { concurrently } from '../../engine/concurrent.js';
import type { Job } from '../../engine/job.js';
import { forEachTile, type TilePass } from '../../engine/tiles.js';
import { addScaled } from '../../math/dense.js';
import type { Fragments } from '../../mesh/fragments.js';
import { arraysOfPatch, type CulledPatch } from '../../mesh/patch.js';
import type { MeshInfo, MeshSupply } from '../../mesh/source.js';
import { BlockIndex } from '../../store/block-index.js';
import type { Segment } from '../../store/segment.js';
import { emptyBins, farthestOf, type Report, reportOf } from './figures.js';
import { MEASURE_TILE } from './measure-tile.js';
import { STORE_TRIANGLES } from './store-triangles.js';

export class FitMeter {
  /** Takes culled patches, and uses them up. */
  readonly intake: Transform;
  readonly #job: Job;
  readonly #info: MeshInfo;
  readonly #segments: Segment[] = [];
  #madeUp = 0;

  constructor(job: Job, info: MeshInfo) {
    [this.#job, this.#info] = [job, info];
    this.intake = concurrently(
      () => job.budget.tasksAtOnce,
      (culled: CulledPatch) => this.#store(culled),
    );
  }

  async #store(culled: CulledPatch): Promise<void> {
    const input = { ...culled, voxel: this.#info.recipe.settings.voxel };
    const { segment, madeUp } = await this.#job.withDestination(culled.patch.triangles.length / 3, (destination) =>
      this.#job.executor.run(STORE_TRIANGLES, input, {
        destination,
        handOver: arraysOfPatch(culled.patch),
        needsNoArena: true,
      }),
    );
    if (segment) this.#segments.push(segment);
    this.#madeUp += madeUp;
  }

  /** After the last patch. */
  async measure({ scanned, marksMadeUp }: MeshSupply, fragments: Fragments): Promise<Report> {
    const job = this.#job;
    const { settings } = this.#info.recipe;
    const { voxel } = settings;
    const { points, map } = await scanned();
    const [index, top] = [new BlockIndex(this.#segments), map?.top ?? 0];
    const pass: TilePass = { stage: 'report', voxel, margin: { plan: 0, height: 0 }, map, roles: OCCUPIED_LEAF };
    const tiles = forEachTile(job, points, pass, (input, options) => {
      const mesh = index.refsIn(padded(worldBox(input.tile, voxel), farthestOf(settings, input.tile.level ?? 0)));
      return job.executor.run(MEASURE_TILE, { ...input, settings, mesh, top }, options);
    });
    const bins = emptyBins();
    for await (const { covered, others } of tiles) {
      addScaled(bins.covered, 1, covered);
      addScaled(bins.others, 1, others);
    }
    await job.discard(this.#segments);
    const madeUpArea = marksMadeUp ? (this.#madeUp * voxel ** 2) / AREA_STEPS : undefined;
    return reportOf(bins, { ...settings, top, points: points.count, madeUpArea }, fragments);
  }
}
