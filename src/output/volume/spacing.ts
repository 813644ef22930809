// How far apart a survey's points lie within the outline. A project's own figure is only of its first points.

import type { Vector } from '../../core/bounds.js';
import { inOrder } from '../../engine/in-order.js';
import type { Job } from '../../engine/job.js';
import { blockTask } from '../../engine/task.js';
import { boundsOfPolygons, insideTest, type Polygon } from '../../ingest/clip.js';
import { quantile } from '../../math/statistics.js';
import { type BlockRef, LARGEST_BLOCK, peekBlock } from '../../store/block.js';
import type { BlockIndex } from '../../store/block-index.js';
import { byHash, PROBES, type Probe } from '../../store/probes.js';
import { surveyStore } from '../../survey/survey.js';
import { hashOfPlace } from './pixel-samples.js';
import { inRuns } from './squares.js';

/** About a million points. */
export const BLOCKS_IN_TASK = 256;
/** The pixels must suit the sparser parts too, but not the strays. */
const SPARSE_QUANTILE = 0.75;
/** In spacings: the side of the plots that get a probe each. A lone stray has a plot to itself, so wider ones would favour strays. */
const PLOT = 8;

/** Of the points of a plot, that which hashes lowest. */
interface PlotProbe extends Probe {
  /** The plot's own hash. */
  plot: number;
}

/** One for each of the plots that hash lowest. */
function merged(probes: PlotProbe[]): PlotProbe[] {
  const sorted = probes.toSorted((a, b) => a.plot - b.plot || byHash(a, b));
  return sorted.filter(({ plot }, at) => plot !== sorted[at - 1]?.plot).slice(0, PROBES);
}

/** Without a `side`, each point is a plot. */
export const PROBE_OUTLINE = blockTask<{ blocks: BlockRef[]; polygons?: Polygon[]; side?: number }, PlotProbe[]>(
  'probeOutline',
  async ({ blocks, polygons, side }) => {
    const isInside = polygons && insideTest(polygons);
    const space = new Uint8Array(LARGEST_BLOCK);
    let [probes, limit]: [PlotProbe[], number] = [[], Infinity];
    for (const block of blocks) {
      const { position: places } = (await peekBlock(block, space)).columns;
      for (let at = 0; at < places.length; at += 3) {
        const x = places[at];
        const y = places[at + 1];
        const plot = side
          ? hashOfPlace(Math.floor(x / side), Math.floor(y / side), 0)
          : hashOfPlace(x, y, places[at + 2]);
        if (plot > limit || isInside?.(x, y) === false) continue;
        const position: Vector = [x, y, places[at + 2]];
        probes.push({ plot, hash: hashOfPlace(...position), position });
      }
      probes = merged(probes);
      if (probes.length === PROBES) limit = probes[PROBES - 1].plot;
    }
    return probes;
  },
);

/** The polygons are in the world's units. Undefined if they hold no point. */
export async function spacingWithin(job: Job, index: BlockIndex, polygons?: Polygon[]): Promise<number | undefined> {
  const blocks = polygons ? index.refsIn(boundsOfPolygons(polygons)) : index.refs;
  async function probesFor(side?: number): Promise<Probe[]> {
    const probe = (some: BlockRef[]): Promise<PlotProbe[]> =>
      job.executor.run(PROBE_OUTLINE, { blocks: some, polygons, side });
    let probes: PlotProbe[] = [];
    for await (const more of inOrder(job, inRuns(blocks, BLOCKS_IN_TASK), probe)) probes = merged([...probes, ...more]);
    return probes;
  }
  const probes = await probesFor();
  if (probes.length === 0) return undefined;
  const { spacing, samples } = await surveyStore(job, index, probes);
  // Most points of a scan from a tripod lie at its feet, so the spacing over most of the ground counts too.
  const byArea = await surveyStore(job, index, await probesFor(PLOT * spacing));
  const spacings = samples.map((sample) => sample.spacing);
  return Math.max(spacing, byArea.spacing, quantile(spacings, SPARSE_QUANTILE));
}
