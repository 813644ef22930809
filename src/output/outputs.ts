// The last part of every run: from patches to the outputs that were asked for.

import type { Transform, Writable } from 'node:stream';
import { finished, pipeline } from 'node:stream/promises';
import { HermeshError } from '../core/errors.js';
import { counted, rounded } from '../core/wording.js';
import { groundScale } from '../crs/ground-scale.js';
import type { ExecutorFigures } from '../engine/cluster/figures.js';
import { concurrently } from '../engine/concurrent.js';
import type { Job } from '../engine/job.js';
import { openSink, type Sink } from '../io/sink.js';
import { cull } from '../mesh/culler.js';
import { Fragments } from '../mesh/fragments.js';
import { type CulledPatch, copyPatch } from '../mesh/patch.js';
import type { MeshInfo, MeshSource, MeshWants, MethodDetails } from '../mesh/source.js';
import { type OutputChain, streamOf, type Written } from './chain.js';
import { coverageMeter } from './coverage-meter.js';
import { type Outcome, outcomeOf } from './outcome.js';
import type { Report } from './report/figures.js';
import { fitMeter } from './report/fit-meter.js';
import type { BeginChain, OutputSpec } from './specs.js';

/** Its counts are those of the first output that has them. */
export interface Summary extends Outcome, Written, ExecutorFigures {
  tiles: number;
  /** With the `report` option, what was written there. */
  report?: Report;
  /** With a method other than `hrbf`: its name, and what it chose and measured. */
  method?: MethodDetails;
  /** With the `project` option: the tiles that this run made or changed. */
  tilesUpdated?: number;
}

function nothingMade(
  { recipe, points, bounds }: MeshInfo,
  { box, layers, path, format }: OutputSpec,
  tiles: number,
): HermeshError {
  if (format === 'geojson')
    return new HermeshError(
      'input',
      `No building was found${box ? ' in the box' : ''}, so there are no outlines for ${path ?? 'the output'}.`,
    );
  if (box) {
    const extent = [...bounds.min.slice(0, 2), ...bounds.max.slice(0, 2)].map((value) => rounded(value, 9));
    return new HermeshError(
      'input',
      `No surface lies in the box for ${path ?? 'the output'}. The points lie within ${extent}.`,
    );
  }
  if (layers) return new HermeshError('input', `The mesh has no surface in the layers ${layers}.`);
  const cause =
    tiles > 0
      ? `Every piece is smaller than --min-area ${recipe.settings.minArea}; 0 keeps them all.`
      : 'Try a larger --support.';
  return new HermeshError('input', `The ${counted(points, 'point')} gave no surface. ${cause}`);
}

/** Hands each patch to the head of every chain, and waits until all have taken it. */
function fanOut(heads: Writable[]): Transform {
  return concurrently(
    () => 1,
    async (culled: CulledPatch) => {
      // A chain uses its patch up, so all but one get a copy.
      const copies = heads.map((_, at) => (at > 0 ? { ...culled, patch: copyPatch(culled.patch) } : culled));
      await Promise.all(heads.map((head, at) => new Promise((taken) => head.write(copies[at], taken))));
    },
  ).once('finish', () => {
    for (const head of heads) head.end();
  });
}

/** The outputs of a run, open from its start. None is put in place until all are written. */
export class Outputs {
  readonly specs: OutputSpec[];
  readonly #job: Job;
  readonly #opened: BeginChain[];
  readonly #report: Sink | undefined;

  private constructor(job: Job, specs: OutputSpec[], opened: BeginChain[]) {
    const { report } = job.options;
    [this.#job, this.specs, this.#opened] = [job, specs, opened];
    this.#report = report === undefined ? undefined : job.hold(openSink(report, (error) => job.fail(error)));
  }

  static async open(job: Job, specs: OutputSpec[]): Promise<Outputs> {
    return new Outputs(job, specs, await Promise.all(specs.map((spec) => spec.open(job))));
  }

  get wants(): MeshWants {
    return {
      attributes: [
        ...this.specs.flatMap(({ attributes }) => attributes),
        ...(this.#report ? (['confidence'] as const) : []),
      ],
      byCell: this.specs.some(({ byCell }) => byCell),
      readsPoints: Boolean(this.#report) || this.specs.some(({ readsPoints }) => readsPoints),
    };
  }

  async write({ info: given, start }: MeshSource): Promise<Summary> {
    const job = this.#job;
    const info = { ...given, groundScale: await groundScale(given.crs, given.anchor) };
    // This refuses a mesh that is too large for its format, so it comes before the work.
    const chains: OutputChain[] = [];
    for (const begin of this.#opened) chains.push(await begin(info));
    const supply = await start();
    const { details, advice, probes = [] } = supply;
    const fragments = new Fragments(info.recipe);
    const coverage = coverageMeter(job, probes, info.recipe.settings);
    let tiles = 0;
    async function* culledPatches(): AsyncGenerator<CulledPatch> {
      for await (const culled of cull(supply, fragments, job.spool('patches'), job.signal)) {
        if (culled.parked || culled.patch.triangles.length > 0) tiles++;
        coverage.add(culled);
        yield culled;
      }
    }
    const meter = this.#report && fitMeter(job, info.recipe.settings);
    const heads = [...chains.map(streamOf), ...(meter ? [meter.intake] : [])];
    await Promise.all([pipeline(culledPatches(), fanOut(heads)), ...heads.map((head) => finished(head))]);

    const report = await meter?.measure(supply, fragments);
    const against = chains.find(({ comparison }) => comparison)?.comparison?.();
    if (report && against) report.against = against;
    job.clock.enter('write');
    await this.#report?.write(new TextEncoder().encode(`${JSON.stringify(report, null, 2)}\n`));
    const counts: Written[] = [];
    for (const [at, { writer }] of chains.entries()) {
      counts.push(await writer.finish());
      const { triangles, buildings, raster } = counts[at];
      if (triangles === 0 && !buildings && !raster) throw nothingMade(info, this.specs[at], tiles);
    }
    const notes = [await coverage.note(), advice];
    job.signal.throwIfAborted();
    for (const output of [...chains.map(({ writer }) => writer), this.#report]) await output?.commit();
    for (const note of notes) if (note) job.notice(note);
    const firstOf = <Key extends keyof Written>(key: Key): Written[Key] | undefined =>
      counts.find((each) => each[key] !== undefined)?.[key];
    return {
      ...outcomeOf(job, info),
      ...counts[0],
      buildings: firstOf('buildings'),
      raster: firstOf('raster'),
      contours: firstOf('contours'),
      tiles,
      report,
      method: details,
      ...job.executor.figures?.(),
    };
  }
}
