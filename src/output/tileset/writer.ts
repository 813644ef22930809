// Builds a level-of-detail tree from the leaves up. Only the squares that are still open are in memory.

import { padded, unionOf } from '../../core/bounds.js';
import type { Cell } from '../../core/cells.js';
import { levelOf } from '../../core/cells.js';
import { digestOf } from '../../core/checksum.js';
import { MB, type MemoryNeed } from '../../core/memory-need.js';
import { QuadFold } from '../../core/quad-fold.js';
import { release } from '../../core/release.js';
import { crsLabel, crsText, isLocal } from '../../crs/crs.js';
import { type Frame, frameOf, type Placement } from '../../crs/globe.js';
import type { Job } from '../../engine/job.js';
import { arraysOfParts, loadPart, type PartRef } from '../../mesh/parked.js';
import type { CulledPatch } from '../../mesh/patch.js';
import { CellQueue } from '../cell-queue.js';
import type { OutputWriter, Written } from '../chain.js';
import type { MeshHeader } from '../formats/mesh-writer.js';
import type { OutputOptions } from '../shaping.js';
import { type Entry, recall, remember } from './cache.js';
import type { TileStyle } from './content.js';
import { Contents } from './contents.js';
import type { TileFolder } from './folder.js';
import { encodeTileset, sizeOf, type TileNode } from './json.js';

/** A branch with more tiles gets a tileset file of its own. */
const MOST_INLINE = 64;
/** Raised when the same parts would give another tile, so that no older cache is believed. */
const RECIPE = 2;

export const TILESET_MEMORY: MemoryNeed = { mainBytes: 24 * MB, threadBytes: 60 * MB };

interface Built {
  node: TileNode;
  /** A digest of the mesh that it was made of. */
  signature: string;
  partError: number;
  /** Its mesh, for its parent. A parent that is cached drops it unseen. Exactly one of these is called. */
  takePart(): Promise<PartRef>;
  dropPart(): void;
}

async function placeOf(
  job: Job,
  { crs, anchor }: MeshHeader,
  heightOffset = 0,
): Promise<{ placement: Placement; frame: Frame }> {
  const local = { anchor, unit: crs?.unit ?? 1, heightOffset };
  const placement = { ...local, crs: crs && !isLocal(crs) ? crs : undefined };
  const frame = await frameOf(placement);
  if (frame?.note) job.notice(frame.note);
  if (!frame || !placement.crs) {
    const cause = crs ? `${crsLabel(crs)} cannot be projected` : 'The points have no CRS';
    job.notice(`${cause}, so the tileset is in a local frame. --crs puts it on the globe.`);
  }
  return frame ? { placement, frame } : { placement: local, frame: (await frameOf(local)) as Frame };
}

export function tilesetWriter(
  job: Job,
  folder: TileFolder,
  header: MeshHeader,
  { simplify, heightOffset }: OutputOptions,
): OutputWriter {
  const { voxel, attributes, hasLayers, compress, crs, mayGrow } = header;
  const placing = placeOf(job, header, heightOffset);
  placing.catch((error: unknown) => job.fail(error));
  const styling = async (): Promise<TileStyle> => ({
    placement: (await placing).placement,
    voxel,
    attributes,
    hasLayers,
    compress,
    simplify,
  });
  const contents = new Contents(job, styling);
  const total = { vertices: 0, triangles: 0, tileset: { tiles: 0, written: 0 } };

  async function make(
    parts: PartRef[],
    square: Cell,
    isLeaf: boolean,
    partsError = 0,
  ): Promise<{ entry: Entry; part: PartRef }> {
    // With a cache, leaves are asked for out of order.
    const making = isLeaf && !mayGrow ? contents.makeLeaf(parts, square) : contents.make(parts, isLeaf, partsError);
    const { part, partError, glb, digest, content } = await making;
    job.signal.throwIfAborted();
    const file = `${levelOf(square)}_${square[0]}_${square[1]}-${digest}.glb`;
    if (await folder.put(file, glb)) total.tileset.written++;
    if (typeof glb !== 'string') release(glb);
    return { entry: { ...content, file, partError }, part };
  }

  function nodeOf({ box, error, file }: Entry, children: TileNode[]): TileNode {
    total.tileset.tiles++;
    // A hair of padding keeps children inside through any rounding.
    const all = padded(unionOf([box, ...children.map((child) => child.box)]), voxel / 1000);
    return { box: all, error: error + Math.max(0, ...children.map((child) => child.error)), file, children };
  }

  function holding(part: PartRef): Pick<Built, 'takePart' | 'dropPart'> {
    return { takePart: async () => part, dropPart: () => release(...arraysOfParts([part])) };
  }

  async function buildLeaf(cell: Cell, parts: PartRef[]): Promise<Built> {
    const signature = mayGrow ? digestOf(JSON.stringify([RECIPE, await styling()]), ...arraysOfParts(parts)) : '';
    const known = mayGrow ? await recall(folder, signature) : undefined;
    const { entry, part } = known ?? (await make(parts, cell, true));
    if (mayGrow && !known) await remember(folder, signature, entry);
    total.vertices += entry.vertices;
    total.triangles += entry.triangles;
    const later = {
      takePart: async () => (await make(parts, cell, true)).part,
      dropPart: () => release(...arraysOfParts(parts)),
    };
    return { node: nodeOf(entry, []), signature, partError: entry.partError, ...(known ? later : holding(part)) };
  }

  async function external(node: TileNode): Promise<TileNode> {
    if (sizeOf(node) <= MOST_INLINE) return node;
    const bytes = encodeTileset(node, '');
    const file = node.file.replace(/\w+\.glb$/, `${digestOf(bytes)}.json`);
    await folder.put(file, bytes);
    return { ...node, file, children: [] };
  }

  async function buildParent(waiting: Promise<Built>[], square: Cell): Promise<Built> {
    const children = await Promise.all(waiting);
    const signature = digestOf(...children.map((child) => child.signature));
    const known = mayGrow ? await recall(folder, signature) : undefined;
    if (known) for (const child of children) child.dropPart();
    const { entry, part } =
      known ??
      (await make(
        await Promise.all(children.map((child) => child.takePart())),
        square,
        false,
        Math.max(...children.map((child) => child.partError)),
      ));
    if (mayGrow && !known) await remember(folder, signature, entry, await loadPart(part));
    return {
      node: nodeOf(entry, await Promise.all(children.map(({ node }) => external(node)))),
      signature,
      partError: 0,
      ...holding(part),
    };
  }

  const fold: QuadFold<Promise<Built>> = new QuadFold((children, square) =>
    queue.enqueue(buildParent(children, square)),
  );
  const queue = new CellQueue<Built>(job, (cell, parts) => fold.add(cell, () => queue.enqueue(buildLeaf(cell, parts))));

  async function finish(): Promise<Written> {
    queue.endCell();
    contents.flush();
    const root = await fold.finish();
    const { transform } = (await placing).frame;
    if (root)
      await folder.writeRoot(
        encodeTileset(root.node, folder.prefix, { transform, extras: { crs: crs && crsText(crs) } }),
      );
    return total;
  }
  async function add(culled: CulledPatch): Promise<void> {
    for await (const _ of queue.add(culled));
  }
  return { takesParked: true, add, finish, commit: () => folder.commit((message) => job.notice(message)) };
}
