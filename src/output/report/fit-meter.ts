// `--report`: takes the mesh's patches as an output would, and then measures every point against them.

import type { Transform } from 'node:stream';
import { padded } from '../../core/bounds.js';
import { AREA_STEPS, OCCUPIED_LEAF } from '../../core/kernel-constants.js';
import { worldBox } from '../../core/lattice.js';
import type { Settings } from '../../core/settings.js';
import { concurrently } from '../../engine/concurrent.js';
import type { Job } from '../../engine/job.js';
import { forEachTile, type TilePass } from '../../engine/tiles.js';
import { addScaled } from '../../math/dense.js';
import type { Fragments } from '../../mesh/fragments.js';
import { arraysOfPatch, type CulledPatch } from '../../mesh/patch.js';
import type { MeshSupply } from '../../mesh/source.js';
import { BlockIndex } from '../../store/block-index.js';
import type { Segment } from '../../store/segment.js';
import { emptyBins, farthestOf, type Report, reportOf } from './figures.js';
import { MEASURE_TILE } from './measure-tile.js';
import { STORE_TRIANGLES } from './store-triangles.js';

interface FitMeter {
  /** Takes culled patches, and uses them up. */
  intake: Transform;
  /** After the last patch. */
  measure(supply: MeshSupply, fragments: Fragments): Promise<Report>;
}

export function fitMeter(job: Job, settings: Settings): FitMeter {
  const { voxel } = settings;
  const segments: Segment[] = [];
  let madeUpSteps = 0;

  async function store(culled: CulledPatch): Promise<void> {
    const handOver = arraysOfPatch(culled.patch);
    const { segment, madeUp } = await job.withDestination(culled.patch.triangles.length / 3, (destination) =>
      job.executor.run(STORE_TRIANGLES, { ...culled, voxel }, { destination, handOver, needsNoArena: true }),
    );
    if (segment) segments.push(segment);
    madeUpSteps += madeUp;
  }

  async function measure({ scanned, marksMadeUp }: MeshSupply, fragments: Fragments): Promise<Report> {
    const { points, map } = await scanned();
    const [index, top] = [new BlockIndex(segments), map?.top ?? 0];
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
    await job.discard(segments);
    const madeUpArea = marksMadeUp ? (madeUpSteps * voxel ** 2) / AREA_STEPS : undefined;
    return reportOf(bins, { ...settings, top, points: points.count, madeUpArea }, fragments);
  }

  return { intake: concurrently(() => job.budget.tasksAtOnce, store), measure };
}
