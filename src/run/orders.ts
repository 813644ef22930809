// An order is one wanted form of the mesh. A run may have several.

import { type Bounds, boxOf } from '../core/bounds.js';
import { HermeshError } from '../core/errors.js';
import type { Extra, Options } from '../core/options.js';
import { inside, someInS3 } from '../storage/location.js';
import { FORMATS, formatFor } from '../write/formats.js';
import { type Output, openSink } from '../write/sink.js';
import { type Delivery, deliveryOf, type Facts, shaped } from './delivery.js';
import type { Job } from './job.js';
import { splitDelivery } from './split.js';
import { tilesetDelivery } from './tileset/delivery.js';
import { TileFolder } from './tileset/folder.js';

export interface Order {
  /** Of a file. */
  path?: string;
  /** The only part that is wanted. */
  box?: Bounds;
  hasConfidence?: boolean;
  /** Whether it needs the mesh cell by cell. */
  byCell?: boolean;
  /** Whether its first step runs in tasks, which can fetch stored patches themselves. */
  takesStored?: boolean;
  extra?: Extra;
  /** Called before the work, so that an output that cannot be written fails at once. */
  open(job: Job): (facts: Facts) => Delivery;
}

/** Here `bbox` crops the mesh, not the points. */
export type OutputOptions = Pick<
  Options,
  'format' | 'ascii' | 'simplify' | 'compress' | 'split' | 'origin' | 'heightOffset' | 'confidence' | 'bbox'
>;

export function shapingOf({ bbox, confidence, simplify, compress }: OutputOptions): Omit<Order, 'open'> {
  return { box: bbox && boxOf(bbox), hasConfidence: confidence, byCell: Boolean(simplify || compress) };
}

function tilesetOrder(output: string, options: OutputOptions): Order {
  const path = /\.json$/i.test(output) ? output : inside(output, 'tileset.json');
  function open(job: Job): (facts: Facts) => Delivery {
    const folder = job.hold(new TileFolder(path, (error) => job.fail(error)));
    // Leaves are simplified one by one, so that each can meet a neighbour of any level.
    return (facts) =>
      shaped(job, { ...options, simplify: 0 }, facts, (own) => tilesetDelivery(job, folder, own, options));
  }
  return {
    ...shapingOf(options),
    path,
    byCell: true,
    extra: 'tiles',
    takesStored: !options.bbox && !options.origin,
    open,
  };
}

export function orderOf(output: Output, options: OutputOptions): Order {
  const format = formatFor(output, options);
  const { writer } = format;
  const path = typeof output === 'string' ? output : undefined;
  if (path === undefined && (!writer || options.split))
    throw new HermeshError(
      'usage',
      `${writer ? '--split makes' : '3D Tiles are'} many files, which cannot go to a stream. Name a path with -o.`,
    );
  if (!writer) return tilesetOrder(path as string, options);
  const shaping = { ...options, needsFloat32: format === FORMATS.stl };
  const open = (job: Job): ((facts: Facts) => Delivery) => {
    const sink = job.hold(openSink(output, (error) => job.fail(error)));
    const spool = job.spool.bind(job);
    if (options.split) void sink.close();
    return (facts) =>
      shaped(job, shaping, facts, (own) =>
        options.split
          ? splitDelivery(job, path as string, options.split, own, writer)
          : deliveryOf(job, writer({ ...own, sink, spool }), sink),
      );
  };
  return {
    ...shapingOf(options),
    path,
    takesStored: Boolean(options.simplify),
    extra: options.simplify ? 'simplifying' : undefined,
    open,
  };
}

export function extrasOf(orders: Order[], inputs: unknown = []): Extra[] {
  const usesS3 = someInS3(
    inputs,
    orders.map(({ path }) => path),
  );
  return [...new Set(orders.flatMap(({ extra }) => extra ?? [])), ...(usesS3 ? (['s3'] as const) : [])];
}
