// A project of frames keeps each frame's views, and each cell's sums and votes. A new frame is added to those, so its cost
// does not grow with the points that came before.

import type { Cell } from '../core/cells.js';
import { CellSet, tileOfCell } from '../core/cells.js';
import type { Tile } from '../core/lattice.js';
import { KEY_LIMIT, worldBox } from '../core/lattice.js';
import type { Fusion } from '../core/recipe.js';
import type { Area } from '../core/region.js';
import { areaOf, areaOfTile, hullOf, intersectionOf, Region, widened } from '../core/region.js';
import { mapConcurrently } from '../engine/concurrent.js';
import type { Job } from '../engine/job.js';
import type { Task } from '../engine/task.js';
import { TaskOverflow } from '../engine/task.js';
import type { Points } from '../engine/tiles.js';
import type { FuseInput, SavedVoxels } from '../stages/fuse/fuse-tile.js';
import { MERGE_TILE, SAVE_VOXELS } from '../stages/fuse/fuse-tile.js';
import { fuseInputOf, fusePoints } from '../stages/fuse/stage.js';
import type { ViewFile } from '../stages/fuse/views.js';
import { bytesOfViews, inMemory, viewsMeeting, viewsOf } from '../stages/fuse/views.js';
import { centresIn } from '../stages/stage.js';
import type { Destination } from '../store/blobs.js';
import { readChecked } from '../store/blobs.js';
import { BlockIndex } from '../store/block-index.js';
import type { Segment } from '../store/segment.js';
import type { StoredSource } from '../store/store.js';
import { footprintOf } from './footprint.js';
import { blobOf } from './format/files.js';
import type { SegmentEntry } from './format/segment-file.js';
import { openSegments } from './format/segment-file.js';
import type { Snapshot } from './format/snapshot.js';
import type { State, ViewsEntry, VoxelsEntry } from './format/state.js';
import { boundsOf, pointsIn, recipeOf } from './format/state.js';
import type { Transaction } from './format/transaction.js';
import { storedPoints } from './points.js';

/** What a file of voxels takes for each centre that it gives. */
const LEAST_SUM_BYTES = 80;

function savedOf({ path }: Snapshot, entry: VoxelsEntry): SavedVoxels {
  return { ...entry, blob: blobOf(path, entry.key) };
}

function filesOf({ path }: Snapshot, entries: ViewsEntry[]): ViewFile[] {
  return entries.map((entry) => ({ ...entry, blob: blobOf(path, entry.key) }));
}

function areasOf(entries: ViewsEntry[]): Area[] {
  return entries.flatMap(({ views }) => views.map(({ bounds }) => areaOf(bounds)));
}

function columnOf(cell: Cell, { fixed }: State): Tile {
  const { low, high } = tileOfCell(cell, fixed.side);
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

/** Drops the views of sources that have gone or changed, and makes those that are missing. */
async function renewViews(
  job: Job,
  transaction: Transaction,
  state: State,
  { voxel, carves }: Fusion,
): Promise<ViewsEntry[]> {
  const essence = ({ id, kept, pose }: StoredSource): string => [id, kept, pose].join();
  const before = new Set(state.views && transaction.state?.sources.map(essence));
  const same = new Set(state.sources.filter((source) => before.has(essence(source))).map(({ id }) => id));
  const sources = carves ? state.sources.map(({ id }) => id).filter((id) => !same.has(id)) : [];
  const wanted = new Set(sources);
  const segments = await openSegments(
    transaction.path,
    state.segments.filter((entry) => entry.sources.some((id) => wanted.has(id))),
  );
  const made = await viewsOf(job, segments, { sources, voxel, destination: () => transaction.destination('.views') });
  return [
    ...(state.views ?? []).filter(({ source }) => same.has(source)),
    ...made.map(({ key, source, views }) => ({ key, source, views })),
  ];
}

/** What is added to the cells. With `isAfresh` it is all that they hold. */
interface Summing {
  segments: SegmentEntry[];
  views: ViewsEntry[];
  isAfresh: boolean;
}

async function renewVoxels(
  job: Job,
  transaction: Transaction,
  state: State,
  cells: CellSet,
  { segments, views, isAfresh }: Summing,
): Promise<VoxelsEntry[]> {
  const snapshot = { path: transaction.path, state };
  const fusion = state.fixed.fusion as Fusion;
  const region = new Region(cells.inOrder().map((cell) => areaOfTile(columnOf(cell, state), fusion.voxel)));
  const index = new BlockIndex(
    await openSegments(
      snapshot.path,
      segments.filter(({ bounds }) => region.meets(areaOf(bounds))),
    ),
  );
  const old = new Map(state.voxels?.map((entry) => [entry.cell.join(), entry]));
  const earlierEntries = isAfresh ? [] : (state.views ?? []).filter((entry) => !views.includes(entry));
  const near = [views, earlierEntries].map((entries) =>
    filesOf(
      snapshot,
      entries.filter((entry) => areasOf([entry]).some((area) => region.meets(area))),
    ),
  );
  const fits = near.flat().reduce((sum, file) => sum + bytesOfViews(file), 0) < job.budget.spoolBytes / 2;
  const [fresh, earlier] = fits ? await Promise.all(near.map((files) => Promise.all(files.map(inMemory)))) : near;
  const shared = fuseInputOf(recipeOf(state), fusion);
  const made = await mapConcurrently(
    cells.inOrder(),
    () => job.budget.tasksAtOnce,
    async (cell): Promise<VoxelsEntry[]> => {
      const tile = columnOf(cell, state);
      const box = worldBox(tile, fusion.voxel);
      const before = isAfresh ? undefined : old.get(cell.join());
      const blocks = index.refsIn(box);
      if (!before && blocks.length === 0) return [];
      const voters = { views: viewsMeeting(fresh, box), earlierViews: viewsMeeting(earlier, box) };
      const input = { ...shared, ...voters, tile, blocks, saved: before && savedOf(snapshot, before) };
      const { saved } = await runOnCell(job, SAVE_VOXELS, input, transaction.destination('.voxels'));
      return saved ? [{ cell, key: saved.key, bytes: saved.bytes, checksum: saved.checksum }] : [];
    },
  );
  return [...(state.voxels ?? []).filter(({ cell }) => !cells.has(cell)), ...made.flat()];
}

/** Returns the state, and all places where the fused points may have changed. `areas` are where the points have. */
export async function updateFusion(
  job: Job,
  transaction: Transaction,
  given: State,
  areas: Area[],
): Promise<{ state: State; areas: Area[] }> {
  const { fusion, side } = given.fixed;
  if (!fusion) return { state: given, areas };
  const state = { ...given, views: await renewViews(job, transaction, given, fusion) };
  const [viewsBefore, viewsNow] = [new Set(transaction.state?.views), new Set(state.views)];
  const [gone, come] = [
    [...viewsBefore].filter((entry) => !viewsNow.has(entry)),
    state.views.filter((entry) => !viewsBefore.has(entry)),
  ];
  const isLost = fusion.merges && !given.voxels;
  const pointAreas = isLost
    ? [...areas, ...(await footprintOf(await openSegments(transaction.path, state.segments), fusion.voxel))]
    : areas;
  const viewAreas = areasOf([...gone, ...come]);
  if (!fusion.merges) {
    const extent = areaOf(boundsOf(state));
    return {
      state,
      areas: [...areas, ...viewAreas.map((area) => widened(intersectionOf(area, extent), fusion.voxel))],
    };
  }

  const cells = new CellSet(side);
  for (const area of pointAreas) cells.addArea(area, fusion.voxel);
  const seen = viewAreas.length > 0 ? new Region(viewAreas) : undefined;
  for (const { cell } of state.voxels ?? [])
    if (seen?.meets(areaOfTile(columnOf(cell, state), fusion.voxel))) cells.add(cell);
  if (cells.size === 0) return { state, areas };
  const keysBefore = new Set(transaction.state?.segments.map(({ key }) => key));
  const segments = state.segments.filter(({ key }) => !keysBefore.has(key));
  const onlyGrows = given.voxels && gone.length === 0 && state.segments.length - segments.length === keysBefore.size;
  const summing = onlyGrows
    ? { segments, views: come, isAfresh: false }
    : { segments: state.segments, views: state.views, isAfresh: true };
  const voxels = await renewVoxels(job, transaction, state, cells, summing);
  const checksums = new Map(state.voxels?.map(({ cell, checksum }) => [cell.join(), checksum]));
  const now = new Map(voxels.map(({ cell, checksum }) => [cell.join(), checksum]));
  const changed = cells.inOrder().filter((cell) => isLost || checksums.get(cell.join()) !== now.get(cell.join()));
  const touched = new Region([...pointAreas, ...viewAreas.map((area) => widened(area, fusion.voxel))]);
  return {
    state: { ...state, voxels },
    areas: changed.map((cell) => hullOf(touched.partsOf(areaOfTile(columnOf(cell, state), fusion.voxel)))),
  };
}

/** What the stages start from: at least all in the region. The caller discards the segments that are `made`. */
export async function stagePoints(
  job: Job,
  snapshot: Snapshot,
  region?: Region,
): Promise<Points & { made: Segment[] }> {
  const { state } = snapshot;
  const { fusion, spacing } = state.fixed;
  if (!fusion) return { ...(await storedPoints(snapshot, region)), made: [] };
  const recipe = { ...recipeOf(state), fusion };
  if (!fusion.merges) {
    const points = await storedPoints(
      snapshot,
      region && new Region(region.areas.map((area) => widened(area, fusion.voxel))),
    );
    const carved = await fusePoints(job, points, recipe, { views: filesOf(snapshot, state.views ?? []), region });
    return { ...carved, made: carved.index.segments };
  }
  job.clock.enter('fuse');
  const stored = await mapConcurrently(
    (state.voxels ?? []).filter(({ cell }) => !region || region.meets(areaOfTile(columnOf(cell, state), fusion.voxel))),
    () => job.budget.tasksAtOnce,
    (entry) => {
      const input = {
        ...fuseInputOf(recipe, fusion),
        tile: columnOf(entry.cell, state),
        blocks: [],
        views: [],
        saved: savedOf(snapshot, entry),
      };
      return job.withDestination(entry.bytes / LEAST_SUM_BYTES, (destination) =>
        runOnCell(job, MERGE_TILE, input, destination),
      );
    },
  );
  const made = stored.flatMap(({ segment }) => segment ?? []);
  return { ...centresIn(made, { spacing, standFor: region ? undefined : pointsIn(state) }, fusion.voxel), made };
}

/** Reads the file, and so tests it. */
export async function verifyFused(project: string, entry: ViewsEntry | VoxelsEntry): Promise<void> {
  for (const { offset, bytes, checksum } of 'views' in entry ? entry.views : [{ ...entry, offset: 0 }])
    await readChecked(blobOf(project, entry.key), offset, new Uint8Array(bytes), checksum);
}
