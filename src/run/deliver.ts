// The last part of every run: from patches to the outputs that were ordered.

import { pipeline } from 'node:stream/promises';
import { type Bounds, padded, type Vector } from '../core/bounds.js';
import { HermeshError } from '../core/errors.js';
import { counted, rounded } from '../core/wording.js';
import type { Crs } from '../crs/crs.js';
import { Culler } from '../mesh/culler.js';
import type { Fragments } from '../mesh/fragments.js';
import { copyPatch, type Judged, type Placed } from '../mesh/patch.js';
import { inFull } from '../mesh/stored.js';
import { fieldReach } from '../methods/hrbf/reach.js';
import type { Recipe } from '../prepare/recipe.js';
import { openSink, realOutputPath, type Sink } from '../write/sink.js';
import { concurrently } from './concurrent.js';
import type { ClusterFigures } from './crew.js';
import type { Delivered, Delivery, Facts } from './delivery.js';
import type { Job } from './job.js';
import type { Order } from './orders.js';
import { type Outcome, outcomeOf } from './outcome.js';
import type { Report } from './report.js';

export type MethodDetails = Record<string, string | number | null>;

/** Its counts are those of the first output. */
export interface Summary extends Outcome, Delivered {
  tiles: number;
  /** With the `report` option, what was written there. */
  report?: Report;
  /** With a method other than `hrbf`: its name, and what it chose and measured. */
  method?: MethodDetails;
  /** With the `project` option: the tiles that this run made or changed. */
  tilesUpdated?: number;
  /** With the `queue` option. */
  cluster?: ClusterFigures;
}

/** What a mesh is made of. */
export interface Subject {
  recipe: Recipe;
  points: number;
  skipped: number;
  bounds: Bounds;
  /** No vertex lies outside. Default: as far as the closed form reaches. */
  extent?: Bounds;
  crs?: Crs;
  expectedVertices: number;
  anchor: Vector;
  mayGrow?: boolean;
}

export interface Supply {
  /** In brick order. */
  patches: AsyncIterable<Placed>;
  /** Whether they are all of the mesh's. */
  isWhole: boolean;
  measureFit(fragments: Fragments): Promise<Report>;
}

export function factsOf({
  recipe: { settings, paint },
  bounds,
  extent,
  crs,
  expectedVertices,
  anchor,
  mayGrow,
}: Subject): Facts {
  const { voxel } = settings;
  return {
    voxel,
    bounds: extent ?? padded(bounds, fieldReach(settings) * voxel),
    expectedVertices,
    hasColor: Boolean(paint),
    crs,
    anchor,
    mayGrow,
  };
}

function nothingMade({ recipe, points, bounds }: Subject, { box, path }: Order, tiles: number): HermeshError {
  if (box) {
    const extent = [...bounds.min.slice(0, 2), ...bounds.max.slice(0, 2)].map((value) => rounded(value, 9));
    return new HermeshError(
      'input',
      `No surface lies in the box for ${path ?? 'the output'}. The points lie within ${extent}.`,
    );
  }
  const cause =
    tiles > 0
      ? `Every piece is smaller than --min-area ${recipe.settings.minArea}; 0 keeps them all.`
      : 'Try a larger --support.';
  return new HermeshError('input', `The ${counted(points, 'point')} gave no surface. ${cause}`);
}

/** The outputs of a run, open from its start. None is put in place until all are written. */
export class Outputs {
  readonly orders: Order[];
  readonly paths: string[];
  readonly #job: Job;
  readonly #opened: ReturnType<Order['open']>[];
  readonly #report: Sink | undefined;
  #deliveries: Delivery[] = [];

  constructor(job: Job, orders: Order[]) {
    const { report } = job.options;
    this.#job = job;
    this.orders = orders;
    this.paths = orders.flatMap(({ path }) => path ?? []);
    this.#opened = orders.map((order) => order.open(job));
    const real = this.paths.map(realOutputPath);
    if (report && real.includes(realOutputPath(report)))
      throw new HermeshError('usage', '--report and -o name the same file.');
    const twice = this.paths.find((_, at) => real.indexOf(real[at]) < at);
    if (twice) throw new HermeshError('usage', `Two outputs name ${twice}.`);
    this.#report = report === undefined ? undefined : job.hold(openSink(report, (error) => job.fail(error)));
  }

  /** Refuses a mesh that is too large for its format. */
  expect(subject: Subject): void {
    this.#deliveries = this.#opened.map((begin) => begin(factsOf(subject)));
  }

  async #handOut(judged: Iterable<Judged>): Promise<void> {
    for (const each of judged) {
      for (const [at, delivery] of this.#deliveries.entries()) {
        this.#job.signal.throwIfAborted();
        if (each.stored) await delivery.add(this.orders[at].takesStored ? each : await inFull(each));
        else await delivery.add(at + 1 < this.#deliveries.length ? { ...each, patch: copyPatch(each.patch) } : each);
      }
    }
  }

  /** After `expect`. */
  async deliver(subject: Subject, { patches, isWhole, measureFit }: Supply): Promise<Summary> {
    const job = this.#job;
    const { settings } = subject.recipe;
    const culler = new Culler(settings.minArea / settings.voxel ** 2, job.spool('patches'));
    let tiles = 0;
    const take = (placed: Placed): Promise<void> => {
      if (placed.stored || placed.patch.triangles.length > 0) tiles++;
      return this.#handOut(culler.add(placed));
    };
    await pipeline(
      patches,
      concurrently(() => 1, take),
    );
    await this.#handOut(culler.finish(isWhole));

    const report = this.#report && (await measureFit(culler.fragments));
    await this.#report?.write(new TextEncoder().encode(`${JSON.stringify(report, null, 2)}\n`));
    const counts: Delivered[] = [];
    for (const [at, delivery] of this.#deliveries.entries()) {
      counts.push(await delivery.finish());
      if (counts[at].triangles === 0) throw nothingMade(subject, this.orders[at], tiles);
    }
    job.signal.throwIfAborted();
    for (const output of [...this.#deliveries, this.#report]) await output?.commit();
    return { ...outcomeOf(job, subject), ...counts[0], tiles, report, cluster: job.pool.figures?.() };
  }
}
