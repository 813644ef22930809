// A project of frames keeps each frame's images, and each cell's sums and votes. A new frame is added to those, so its cost
// does not grow with the points that came before.

import { type Bounds, unionOf } from '../../core/bounds.js';
import { type Cell, CellSet, tileOfCell } from '../../core/cells.js';
import { KEY_LIMIT, type Tile, worldBox } from '../../core/lattice.js';
import type { Fusion, StagedRecipe } from '../../core/recipe.js';
import { type Area, areaOf, areaOfTile, hullOf, intersectionOf, Region, widened } from '../../core/region.js';
import type { CellSummary, Kept, Renewal, SegmentOutline } from '../../engine/cell-summary.js';
import { mapConcurrently } from '../../engine/concurrent.js';
import type { Job } from '../../engine/job.js';
import { segmentsIn, type Task, TaskOverflow } from '../../engine/task.js';
import type { Points } from '../../engine/tiles.js';
import type { BlobRef, Destination } from '../../store/blobs.js';
import { BlockIndex } from '../../store/block-index.js';
import type { FileEntry } from '../../store/checked-files.js';
import type { StoredSource } from '../../store/store.js';
import { centresIn } from '../stage.js';
import { type FuseInput, fuseInputOf, MERGE_TILE, SAVE_VOXELS } from './fuse-tile.js';
import { imagesMeeting, imagesOf, inMemory, type PlacedImage, type RangeImage } from './range-images.js';

/** What a file of voxels takes for each centre that it gives. */
const LEAST_SUM_BYTES = 80;

/** The sums and votes of one cell. */
interface VoxelsEntry extends FileEntry {
  cell: Cell;
}

function imagesIn({ entries }: Kept): RangeImage[] {
  return entries.filter((entry) => 'sensor' in entry) as RangeImage[];
}

function voxelsIn({ entries }: Kept): VoxelsEntry[] {
  return entries.filter((entry) => 'cell' in entry) as VoxelsEntry[];
}

function withBlob<Entry extends FileEntry>({ blobOf }: Kept, entry: Entry): Entry & { blob: BlobRef } {
  return { ...entry, blob: blobOf(entry.key) };
}

export function keptImages(kept: Kept): PlacedImage[] {
  return imagesIn(kept).map((image) => withBlob(kept, image));
}

function columnOf(cell: Cell, side: number): Tile {
  const { low, high } = tileOfCell(cell, side);
  return { low: [low[0], low[1], -KEY_LIMIT], high: [high[0], high[1], KEY_LIMIT] };
}

/** A cell cannot be split, so one that does not fit gets all the memory. */
function runOnCell<Out>(
  job: Job,
  task: Task<FuseInput, Out>,
  input: FuseInput,
  destination: Destination,
): Promise<Out> {
  return job.executor.run(task, input, { destination }).catch((error: unknown) => {
    if (!(error instanceof TaskOverflow)) throw error;
    return job.executor.run(task, input, { destination, isAlone: true });
  });
}

/** Drops the images of sources that have gone or changed, and makes those that are missing. */
async function renewImages(
  renewal: Renewal,
  { voxel, carves }: Fusion,
): Promise<Record<'gone' | 'lasting' | 'come', RangeImage[]>> {
  const { job, before, now } = renewal;
  const essence = ({ id, kept, pose }: StoredSource): string => [id, kept, pose].join();
  const earlier = new Set(before.sources.map(essence));
  const same = new Set(now.sources.filter((source) => earlier.has(essence(source))).map(({ id }) => id));
  const wanted = new Set(carves ? now.sources.map(({ id }) => id).filter((id) => !same.has(id)) : []);
  const segments = await renewal.open(now.segments.filter(({ sources }) => sources.some((id) => wanted.has(id))));
  const made = await imagesOf(job, segments, [...wanted], voxel, () => renewal.destination('.views'));
  return {
    gone: imagesIn(renewal).filter(({ source }) => !same.has(source)),
    lasting: imagesIn(renewal).filter(({ source }) => same.has(source)),
    come: made.map(({ blob: _, ...image }) => image),
  };
}

/** What is added to some cells, and what they held before. */
interface Summing {
  segments: SegmentOutline[];
  images: RangeImage[];
  earlierImages: RangeImage[];
  earlierVoxels: VoxelsEntry[];
}

async function sumCells(
  renewal: Renewal,
  shared: ReturnType<typeof fuseInputOf>,
  cells: Cell[],
  { segments, images, earlierImages, earlierVoxels }: Summing,
): Promise<VoxelsEntry[]> {
  const { job, side } = renewal;
  const { voxel } = shared.settings;
  const region = new Region(cells.map((cell) => areaOfTile(columnOf(cell, side), voxel)));
  const meets = ({ bounds }: { bounds: Bounds }): boolean => region.meets(areaOf(bounds));
  const index = new BlockIndex(await renewal.open(segments.filter(meets)));
  const old = new Map(earlierVoxels.map((entry) => [entry.cell.join(), entry]));
  const near = [images, earlierImages].map((some) => some.filter(meets).map((image) => withBlob(renewal, image)));
  const fits = near.flat().reduce((sum, { bytes }) => sum + bytes, 0) < job.budget.spoolBytes / 2;
  const [fresh, earlier] = fits ? await Promise.all(near.map((some) => Promise.all(some.map(inMemory)))) : near;
  const made = await mapConcurrently(
    cells,
    () => job.budget.tasksAtOnce,
    async (cell): Promise<VoxelsEntry[]> => {
      const tile = columnOf(cell, side);
      const box = worldBox(tile, voxel);
      const [before, blocks] = [old.get(cell.join()), index.refsIn(box)];
      if (!before && blocks.length === 0) return [];
      const voters = { images: imagesMeeting(fresh, box), earlierImages: imagesMeeting(earlier, box) };
      const input = { ...shared, ...voters, tile, blocks, saved: before && withBlob(renewal, before) };
      const { saved } = await runOnCell(job, SAVE_VOXELS, input, renewal.destination('.voxels'));
      return saved ? [{ cell, key: saved.key, bytes: saved.bytes, checksum: saved.checksum }] : [];
    },
  );
  return made.flat();
}

export function fusionSummary(recipe: StagedRecipe, fusion: Fusion): CellSummary {
  const { voxel, merges } = fusion;
  const shared = fuseInputOf(recipe, fusion);

  async function renew(renewal: Renewal): ReturnType<CellSummary['renew']> {
    const { changed, before, now, side } = renewal;
    const areaOfCell = (cell: Cell): Area => areaOfTile(columnOf(cell, side), voxel);
    const { gone, lasting, come } = await renewImages(renewal, fusion);
    const images = [...lasting, ...come];
    const extent = unionOf([...before.segments, ...now.segments].map(({ bounds }) => bounds));
    const seen = [...gone, ...come].map(({ bounds }) => widened(intersectionOf(areaOf(bounds), areaOf(extent)), voxel));
    if (!merges) return { entries: images, changed: [...changed, ...seen] };

    const touched = new Region([...changed, ...seen]);
    const cells = new CellSet(side);
    for (const area of changed) cells.addArea(area, voxel);
    const old = voxelsIn(renewal);
    for (const { cell } of old) if (touched.meets(areaOfCell(cell))) cells.add(cell);

    const keysBefore = new Set(before.segments.map(({ key }) => key));
    const added = now.segments.filter(({ key }) => !keysBefore.has(key));
    const onlyGrows = gone.length === 0 && now.segments.length - added.length === keysBefore.size;
    const summing = onlyGrows
      ? { segments: added, images: come, earlierImages: lasting, earlierVoxels: old }
      : { segments: now.segments, images, earlierImages: [], earlierVoxels: [] };
    const summed = await sumCells(renewal, shared, cells.inOrder(), summing);
    const [was, is] = [old, summed].map((some) => new Map(some.map(({ cell, checksum }) => [cell.join(), checksum])));
    const differing = cells.inOrder().filter((cell) => was.get(cell.join()) !== is.get(cell.join()));
    return {
      entries: [...images, ...old.filter(({ cell }) => !cells.has(cell)), ...summed],
      changed: differing.map((cell) => hullOf(touched.partsOf(areaOfCell(cell)))),
    };
  }

  async function recall(job: Job, kept: Kept, region: Region, spacing: number): Promise<Points> {
    job.clock.enter('fuse');
    const stored = await mapConcurrently(
      voxelsIn(kept).filter(({ cell }) => region.meets(areaOfTile(columnOf(cell, kept.side), voxel))),
      () => job.budget.tasksAtOnce,
      (entry) => {
        const input = {
          ...shared,
          tile: columnOf(entry.cell, kept.side),
          blocks: [],
          images: [],
          saved: withBlob(kept, entry),
        };
        return job.withDestination(entry.bytes / LEAST_SUM_BYTES, (destination) =>
          runOnCell(job, MERGE_TILE, input, destination),
        );
      },
    );
    return centresIn(segmentsIn(stored), { spacing }, voxel);
  }

  return { name: 'fusion', renew, recall: merges ? recall : undefined };
}
