// A range image is what one scan saw from one place. Carving asks each image about the voxels in its box.

import { type Bounds, overlaps, padded, type Vector } from '../../core/bounds.js';
import { checksumOf } from '../../core/checksum.js';
import { mapConcurrently } from '../../engine/concurrent.js';
import type { Job } from '../../engine/job.js';
import { blockTask, destinationOf, type Task, type TaskContext } from '../../engine/task.js';
import { placeColumns } from '../../field/gather.js';
import type { Kernel } from '../../kernel/kernel.js';
import { readRecord, writeRecord } from '../../kernel/record-io.js';
import { BlockColumns, ImageParameters } from '../../kernel/records.js';
import { greatestOf } from '../../math/statistics.js';
import { vectorAt } from '../../math/vectors.js';
import { type BlobRef, type Destination, putBlob, readChecked } from '../../store/blobs.js';
import { BLOCK_POINTS, type BlockRef, LARGEST_BLOCK, readBlock } from '../../store/block.js';
import { BlockIndex } from '../../store/block-index.js';
import type { FileEntry } from '../../store/checked-files.js';
import type { Segment } from '../../store/segment.js';

/** A source with more places than this was scanned on the move, and has no image from any of them. */
const MOST_STATIONS = 4096;
/** An image takes up to 0.8M. */
const IMAGES_IN_FILE = 16;

/** Its stretch of a file holds its image. */
export interface RangeImage extends Required<FileEntry> {
  source: number;
  sensor: Vector;
  bounds: Bounds;
  firstRow: number;
  rows: number;
}

export interface PlacedImage extends RangeImage {
  blob: BlobRef;
}

interface ImageFile {
  key: string;
  blob: BlobRef;
  images: Omit<RangeImage, 'key' | 'source'>[];
}

interface ImagesInput {
  blocks: BlockRef[];
  source: number;
  voxel: number;
  /** How many of the source's stations earlier tasks have taken. */
  first: number;
}

interface Station {
  sensor: Vector;
  blocks: Set<BlockRef>;
}

/** In an order that does not depend on the store's. Undefined if there are too many. */
async function stationsIn({ blocks, source: id }: ImagesInput, space: Uint8Array): Promise<Station[] | undefined> {
  const stations = new Map<string, Station>();
  const ofSegment = new Map<BlockRef['segment'], Station>();
  for (const block of blocks) {
    if (ofSegment.get(block.segment)?.blocks.add(block)) continue;
    const { sensor = [], source = [] } = (await readBlock(block, space)).columns;
    for (let at = 0, last: Station | undefined; at < sensor.length; at += 3) {
      const isOthers = sensor.length > 3 && source[(at / 3) % source.length] !== id;
      if (isOthers || Number.isNaN(sensor[at]) || last?.sensor.every((value, axis) => value === sensor[at + axis]))
        continue;
      const place = vectorAt(sensor, at / 3);
      last = stations.get(place.join()) ?? { sensor: place, blocks: new Set() };
      stations.set(place.join(), last);
      last.blocks.add(block);
      if (block.segment.columns.some(({ name, constant }) => name === 'sensor' && constant))
        ofSegment.set(block.segment, last);
    }
    if (stations.size > MOST_STATIONS) return undefined;
  }
  return [...stations.keys()].sort().map((key) => stations.get(key) as Station);
}

async function takeImage(
  kernel: Kernel,
  { sensor: [x, y, z], blocks }: Station,
  input: ImagesInput,
): Promise<ImageParameters> {
  kernel.clear();
  const [space, skips] = [kernel.take('uint8', LARGEST_BLOCK), kernel.take('uint8', BLOCK_POINTS)];
  writeRecord(kernel.memory, kernel.imageParameters(), ImageParameters, { x, y, z, voxel: input.voxel });
  kernel.beginImage();
  for (const block of blocks) {
    const batch = await readBlock(block, space);
    const { source = [] } = batch.columns;
    for (let point = 0; point < source.length; point++) skips[point] = Number(source[point] !== input.source);
    const columns = {
      ...placeColumns(batch, batch.columns.sensor),
      skips: source.length > 1 ? skips.byteOffset : undefined,
    };
    writeRecord(kernel.memory, kernel.blockColumns(), BlockColumns, columns);
    kernel.addReturns();
  }
  kernel.finishImage();
  return readRecord(kernel.memory, kernel.imageParameters(), ImageParameters);
}

/** `stations` is 0 for a source without sensors, and undefined for one with too many. */
async function makeImages(input: ImagesInput, context: TaskContext): Promise<{ file?: ImageFile; stations?: number }> {
  const { kernel } = context;
  const stations = await stationsIn(input, kernel.take('uint8', LARGEST_BLOCK));
  const images: ImageFile['images'] = [];
  const encoded: Uint8Array[] = [];
  let offset = 0;
  for (const station of stations?.slice(input.first, input.first + IMAGES_IN_FILE) ?? []) {
    const taken = await takeImage(kernel, station, input);
    const { firstRow, rows, bytes, image, lowX, lowY, lowZ, highX, highY, highZ } = taken;
    if (rows === 0) continue;
    const copy = kernel.copy('uint8', image, bytes);
    const bounds = padded({ min: [lowX, lowY, lowZ], max: [highX, highY, highZ] }, input.voxel);
    images.push({ sensor: station.sensor, bounds, firstRow, rows, offset, bytes, checksum: checksumOf(copy) });
    encoded.push(copy);
    offset += bytes;
  }
  if (images.length === 0) return { stations: stations?.length };
  const { place, key } = destinationOf(context);
  return {
    stations: stations?.length,
    file: { key, blob: await putBlob(place, key, ...encoded), images },
  };
}

export const MAKE_IMAGES: Task<ImagesInput, { file?: ImageFile; stations?: number }> = {
  ...blockTask('makeImages', makeImages),
  writes: ({ file }) => (file ? [file] : []),
};

/** Of those sources, from the segments that have their points. */
export async function imagesOf(
  job: Job,
  segments: Segment[],
  sources: number[],
  voxel: number,
  destination: () => Destination,
): Promise<PlacedImage[]> {
  job.clock.enter('fuse');
  const bySource = new Map(sources.map((source): [number, Segment[]] => [source, []]));
  for (const segment of segments) for (const source of segment.sources) bySource.get(source)?.push(segment);
  let hasTrajectory = false;
  const files = await mapConcurrently(
    bySource,
    () => job.budget.tasksAtOnce,
    async ([source, own]) => {
      const blocks = new BlockIndex(own).refs;
      const made: PlacedImage[] = [];
      for (let first = 0, total = 1; first < total; first += IMAGES_IN_FILE) {
        const { file, stations } = await job.executor.run(
          MAKE_IMAGES,
          { blocks, source, voxel, first },
          { destination: destination() },
        );
        hasTrajectory ||= stations === undefined;
        total = stations ?? 0;
        if (file) made.push(...file.images.map((image) => ({ ...image, source, key: file.key, blob: file.blob })));
      }
      return made;
    },
  );
  if (hasTrajectory)
    job.notice(
      'Points whose sensor moves as they are scanned carve nothing. Cut them into frames, with a pose for each.',
    );
  return files.flat();
}

/** Those whose boxes meet this one. */
export function imagesMeeting(images: PlacedImage[], box: Bounds): PlacedImage[] {
  return images.filter(({ bounds }) => overlaps(bounds, box));
}

/** Many tiles read each image, and this checks it once. */
export async function inMemory(image: PlacedImage): Promise<PlacedImage> {
  const bytes = new Uint8Array(new SharedArrayBuffer(image.bytes));
  await readChecked(image.blob, image.offset, bytes, image.checksum);
  return { ...image, offset: 0, blob: { kind: 'memory', bytes } };
}

export async function castVotes(
  kernel: Kernel,
  images: PlacedImage[],
  voxel: number,
  onNewOnly: boolean,
): Promise<void> {
  const space = kernel.take('uint8', greatestOf(images.map(({ bytes }) => bytes)));
  for (const { blob, sensor, bounds, firstRow, rows, offset, bytes, checksum } of images) {
    await readChecked(blob, offset, space.subarray(0, bytes), checksum);
    const [[x, y, z], [lowX, lowY, lowZ], [highX, highY, highZ]] = [sensor, bounds.min, bounds.max];
    const image = { x, y, z, lowX, lowY, lowZ, highX, highY, highZ, voxel, firstRow, rows, image: space.byteOffset };
    writeRecord(kernel.memory, kernel.imageParameters(), ImageParameters, image);
    kernel.castVotes(onNewOnly);
  }
}
