// How far apart a survey's points lie within the outline. A project's own figure is only of its first points.

import type { Vector } from '../../core/bounds.js';
import { inOrder } from '../../engine/in-order.js';
import type { Job } from '../../engine/job.js';
import { blockTask } from '../../engine/task.js';
import { boundsOfPolygons, insideTest, type Polygon } from '../../ingest/clip.js';
import { quantile } from '../../math/statistics.js';
import { type BlockRef, LARGEST_BLOCK, peekBlock } from '../../store/block.js';
import type { BlockIndex } from '../../store/block-index.js';
import { mergeProbes, PROBES, type Probe } from '../../store/probes.js';
import { surveyStore } from '../../survey/survey.js';
import { hashOfPlace } from './pixel-samples.js';
import { inRuns } from './squares.js';

/** About a million points. */
export const BLOCKS_IN_TASK = 256;
/** The pixels must suit the sparser parts too, but not the strays. */
const SPARSE_QUANTILE = 0.75;

export const PROBE_OUTLINE = blockTask<{ blocks: BlockRef[]; polygons?: Polygon[] }, Probe[]>(
  'probeOutline',
  async ({ blocks, polygons }) => {
    const isInside = polygons && insideTest(polygons);
    const space = new Uint8Array(LARGEST_BLOCK);
    let [probes, limit]: [Probe[], number] = [[], Infinity];
    for (const block of blocks) {
      const { position: places } = (await peekBlock(block, space)).columns;
      for (let at = 0; at < places.length; at += 3) {
        const hash = hashOfPlace(places[at], places[at + 1], places[at + 2]);
        if (hash > limit || isInside?.(places[at], places[at + 1]) === false) continue;
        probes.push({ hash, position: [...places.subarray(at, at + 3)] as Vector });
      }
      probes = mergeProbes(probes);
      if (probes.length === PROBES) limit = probes[PROBES - 1].hash;
    }
    return probes;
  },
);

/** The polygons are in the world's units. Undefined if they hold no point. */
export async function spacingWithin(job: Job, index: BlockIndex, polygons?: Polygon[]): Promise<number | undefined> {
  const blocks = polygons ? index.refsIn(boundsOfPolygons(polygons)) : index.refs;
  const probe = (some: BlockRef[]): Promise<Probe[]> => job.executor.run(PROBE_OUTLINE, { blocks: some, polygons });
  let probes: Probe[] = [];
  for await (const more of inOrder(job, inRuns(blocks, BLOCKS_IN_TASK), probe))
    probes = mergeProbes([...probes, ...more]);
  if (probes.length === 0) return undefined;
  const { spacing, samples } = await surveyStore(job, index, probes);
  return Math.max(
    spacing,
    quantile(
      samples.map((sample) => sample.spacing),
      SPARSE_QUANTILE,
    ),
  );
}
