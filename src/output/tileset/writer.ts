// Builds a level-of-detail tree from the leaves up. Only the squares that are still open are in memory.

import { padded, unionOf } from '../../core/bounds.js';
import type { Cell } from '../../core/cells.js';
import { levelOf } from '../../core/cells.js';
import { digestOf } from '../../core/checksum.js';
import { MB, type MemoryNeed } from '../../core/memory-need.js';
import { QuadFold } from '../../core/quad-fold.js';
import { release } from '../../core/release.js';
import type { Crs } from '../../crs/crs.js';
import { crsLabel, crsText, isAboveSea, isEarthCentred, isLikelyAboveSea, isLocal } from '../../crs/crs.js';
import { frameOf, type GlobeFrame, type Placement } from '../../crs/globe.js';
import type { Job } from '../../engine/job.js';
import type { LocalFrame } from '../../math/local-frame.js';
import { arraysOfParts, loadPart, type PartRef } from '../../mesh/parked.js';
import { joinParts } from '../../mesh/part.js';
import type { CulledPatch, Part } from '../../mesh/patch.js';
import { CellQueue } from '../cell-queue.js';
import type { OutputWriter, Written } from '../chain.js';
import type { MeshHeader } from '../formats/mesh-writer.js';
import type { OutputOptions } from '../output-options.js';
import type { PaletteFinder } from '../paint/painting.js';
import type { Samples } from '../paint/points.js';
import { type Entry, recall, remember } from './cache.js';
import type { TileInputs, TileStyle } from './content.js';
import { Contents } from './contents.js';
import type { TileFolder } from './folder.js';
import { encodeTileset, sizeOf, type TileNode } from './json.js';

/** A branch with more tiles gets a tileset file of its own. */
const MOST_INLINE = 64;
/** Raised when the same parts would give another tile, so that no older cache is believed. */
const RECIPE = 3;

export const TILESET_MEMORY: MemoryNeed = { mainBytes: 24 * MB, threadBytes: 60 * MB };

interface Built {
  node: TileNode;
  /** A digest of the mesh that it was made of. */
  signature: string;
  partError: number;
  samples?: Samples;
  /** Its mesh, for its parent. A parent that is cached drops it unseen. Exactly one of these is called. */
  takePart(): Promise<PartRef>;
  dropPart(): void;
}

/** An offset that is given replaces the geoid. */
function usesGeoid(job: Job, crs: Crs | undefined, { geoid, heightOffset }: OutputOptions): boolean {
  const isOnMap = crs !== undefined && !isLocal(crs) && !isEarthCentred(crs);
  if (geoid && !isOnMap) job.notice('--geoid is not used, as the points are on no map.');
  if (!isOnMap || heightOffset !== undefined) return false;
  if (geoid === undefined && isAboveSea(crs) === undefined)
    job.notice(
      isLikelyAboveSea(crs)
        ? 'The CRS does not say what heights count from, so they are taken as above sea level. If they are above the ellipsoid, add --no-geoid.'
        : 'The points came in degrees, so their heights are taken as above the ellipsoid. If they are above sea level, add --geoid.',
    );
  return geoid ?? isLikelyAboveSea(crs);
}

async function placeOf(
  job: Job,
  { crs, anchor }: MeshHeader,
  options: OutputOptions,
): Promise<{ placement: Placement; frame: GlobeFrame }> {
  const local = {
    anchor,
    unit: crs?.unit ?? 1,
    heightOffset: options.heightOffset ?? 0,
    usesGeoid: usesGeoid(job, crs, options),
  };
  const placement = { ...local, crs: crs && !isLocal(crs) ? crs : undefined };
  const frame = await frameOf(placement);
  if (frame?.note) job.notice(frame.note);
  if (!frame || !placement.crs) {
    const cause = crs ? `${crsLabel(crs)} cannot be projected` : 'The points have no CRS';
    job.notice(`${cause}, so the tileset is in a local frame. --crs puts it on the globe.`);
  }
  return frame ? { placement, frame } : { placement: local, frame: (await frameOf(local)) as GlobeFrame };
}

export function tilesetWriter(
  job: Job,
  folder: TileFolder,
  header: MeshHeader,
  options: OutputOptions & { findPalette?: PaletteFinder; frame?: LocalFrame },
): OutputWriter {
  const { simplify, findPalette, frame } = options;
  const { voxel, attributes, hasLayers, compress, crs } = header;
  // A texture depends on more than the mesh, so it cannot be cached by that.
  const mayGrow = header.mayGrow && !findPalette;
  const placing = placeOf(job, header, options);
  placing.catch((error: unknown) => job.fail(error));
  const styling = async (): Promise<TileStyle> => ({
    placement: (await placing).placement,
    voxel,
    attributes,
    hasLayers,
    compress,
    simplify,
    frame,
  });
  const contents = new Contents(job, styling);
  const total = { vertices: 0, triangles: 0, tileset: { tiles: 0, written: 0 } };

  async function make(
    tile: TileInputs,
    square: Cell,
    isLeaf: boolean,
    partsError = 0,
  ): Promise<{ entry: Entry; part: PartRef; samples?: Samples }> {
    // With a cache, leaves are asked for out of order.
    const making = isLeaf && !mayGrow ? contents.makeLeaf(tile, square) : contents.make(tile, isLeaf, partsError);
    const { part, partError, glb, digest, content, samples } = await making;
    job.signal.throwIfAborted();
    const file = `${levelOf(square)}_${square[0]}_${square[1]}-${digest}.glb`;
    if (await folder.put(file, glb)) total.tileset.written++;
    if (typeof glb !== 'string') release(glb);
    return { entry: { ...content, file, partError }, part, samples };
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
    const palette = findPalette && (await findPalette(joinParts(parts as Part[]).part, levelOf(cell), frame));
    const { entry, part, samples }: Awaited<ReturnType<typeof make>> =
      known ?? (await make({ parts, palette }, cell, true));
    if (mayGrow && !known) await remember(folder, signature, entry);
    total.vertices += entry.vertices;
    total.triangles += entry.triangles;
    const later = {
      takePart: async () => (await make({ parts }, cell, true)).part,
      dropPart: () => release(...arraysOfParts(parts)),
    };
    return {
      node: nodeOf(entry, []),
      signature,
      samples,
      partError: entry.partError,
      ...(known ? later : holding(part)),
    };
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
    const { entry, part, samples }: Awaited<ReturnType<typeof make>> =
      known ??
      (await make(
        {
          parts: await Promise.all(children.map((child) => child.takePart())),
          samples: findPalette && children.flatMap((child) => child.samples ?? []),
        },
        square,
        false,
        Math.max(...children.map((child) => child.partError)),
      ));
    if (mayGrow && !known) await remember(folder, signature, entry, await loadPart(part));
    return {
      node: nodeOf(entry, await Promise.all(children.map(({ node }) => external(node)))),
      signature,
      samples,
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
