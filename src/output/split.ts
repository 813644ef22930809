// `--split`: a file for each square of a map grid. The squares' parts wait in scratch space, and are written in turn.

import { basename } from 'node:path';
import { boundsOfPlaces, boxOf } from '../core/bounds.js';
import { HermeshError } from '../core/errors.js';
import { release } from '../core/release.js';
import { grouped } from '../core/wording.js';
import type { Job } from '../engine/job.js';
import { isOurs } from '../ingest/own-results.js';
import { storageAt } from '../io/locate.js';
import { folderOf, inside } from '../io/location.js';
import type { Spool } from '../io/spool.js';
import { type Basis, intoBasis, outOfBasis } from '../math/basis.js';
import { cropPatch } from '../mesh/crop.js';
import { arraysOfPatch, type CulledPatch, type Patch, pushPatch, shiftPatch } from '../mesh/patch.js';
import { loaded, type OutputWriter, type PatchStep, type Written } from './chain.js';
import type { MeshHeader, PatchWriter, WriteContext } from './formats/mesh-writer.js';
import { inTheWay, OutputFiles } from './output-files.js';
import { nameOfSquare } from './side-files.js';

const MOST_FILES = 100_000;
/** In voxels. */
const LEAST_SIDE = 8;

type Place = [column: number, row: number];

interface Square {
  place: Place;
  spool: Spool;
  /** For each of its patches, whether a texture follows it in the spool. */
  textured: boolean[];
}

function tooMany(side: number): HermeshError {
  return new HermeshError(
    'usage',
    `--split ${side} would make over ${grouped(MOST_FILES)} files. Give a longer side, in the units of the input.`,
  );
}

export async function checkSquareVacant(square: string, output: string): Promise<void> {
  if ((await (await storageAt(square)).has(square)) && !(await isOurs(square))) throw inTheWay(square, output);
}

/** Uses the patch up. Each strip is cut from the whole patch, so that neighbouring patches are cut alike. */
function* strips(
  culled: CulledPatch,
  axis: 0 | 1,
  side: number,
  voxel: number,
): Generator<[index: number, part: CulledPatch]> {
  const bounds = boundsOfPlaces(culled.patch.positions);
  for (let index = Math.floor(bounds.min[axis] / side) - 1; index * side <= bounds.max[axis]; index++) {
    const corners = [-Infinity, -Infinity, Infinity, Infinity]
      .with(axis, index * side)
      .with(2 + axis, (index + 1) * side);
    const part = cropPatch(culled, boxOf(corners), voxel, bounds);
    if (part) yield [index, part];
  }
  release(...arraysOfPatch(culled.patch));
}

/** The plane that the grid of squares lies in. Both functions change a patch in place. */
export interface Ground {
  enter(patch: Patch): unknown;
  leave(patch: Patch): unknown;
  /** Whether a square's least corner in the file is its greatest on the ground, along this axis. */
  isReversed?(axis: number): boolean;
}

export function groundOfBasis(basis: Basis): Ground {
  return {
    enter: ({ positions }) => intoBasis(positions, basis),
    leave: ({ positions }) => outOfBasis({ positions }, basis),
    isReversed: (axis) => Boolean(basis.up && Math.min(...basis.axes[axis]) < 0),
  };
}

/** It comes before painting, because a texture cannot be cut. */
export function cuttingSquares(side: number, voxel: number, ground?: Ground): PatchStep {
  return async function* (patches) {
    for await (const culled of loaded(patches)) {
      ground?.enter(culled.patch);
      for (const [x, column] of strips(culled, 0, side, voxel)) {
        for (const [y, part] of strips(column, 1, side, voxel)) {
          ground?.leave(part.patch);
          yield {
            ...part,
            square: [x, y].map((index, axis) => (ground?.isReversed?.(axis) ? -1 - index : index)) as Place,
          };
        }
      }
    }
  };
}

export function splitWriter(
  job: Job,
  path: string,
  side: number,
  header: MeshHeader,
  makeWriter: (context: WriteContext) => PatchWriter,
): OutputWriter & Pick<OutputFiles, 'besides'> {
  const { voxel, expectedVertices } = header;
  if (side < LEAST_SIDE * voxel)
    throw new HermeshError(
      'usage',
      `--split ${side} is under ${LEAST_SIDE} voxels of ${voxel}. It takes a length in the units of the input.`,
    );
  if (expectedVertices * (voxel / side) ** 2 > 4 * MOST_FILES) throw tooMany(side);
  const squares = new Map<string, Square>();
  const written: OutputFiles[] = [];
  const besides: string[] = [];
  const scratch = job.scratchFile('squares');

  async function write(patches: AsyncIterable<CulledPatch>): Promise<void> {
    for await (const { patch, texture, square: place = [0, 0] as Place } of patches) {
      const square = squares.get(place.join()) ?? { place, spool: job.spool('square', scratch), textured: [] };
      if (squares.set(place.join(), square).size > MOST_FILES) throw tooMany(side);
      await pushPatch(square.spool, patch);
      for (const array of texture ? [texture.uvs, texture.image] : [])
        await square.spool.push(new Uint8Array(array.buffer));
      square.textured.push(Boolean(texture));
    }
  }

  async function finish(): Promise<Written> {
    const total = { vertices: 0, triangles: 0, files: [] as string[] };
    const inOrder = [...squares.values()].sort((a, b) => a.place[0] - b.place[0] || a.place[1] - b.place[1]);
    const bytes = inOrder.reduce((sum, { spool }) => sum + spool.bytes, 0);
    let done = 0;
    for (const { place, spool, textured } of inOrder) {
      const name = nameOfSquare(
        path,
        place.map((index) => index * side),
      );
      await checkSquareVacant(name, path);
      const files = new OutputFiles(job, name);
      const { sink } = files;
      const spools: Spool[] = [];
      const writer = makeWriter({
        ...header,
        expectedVertices: 0,
        sink,
        files,
        executor: job.executor,
        spool: (what) => spools[spools.push(job.spool(what)) - 1],
      });
      done += spool.bytes;
      for (const isTextured of textured) {
        const patch = await shiftPatch(spool);
        const [uvs, image] = isTextured ? [await spool.shift(), await spool.shift()] : [];
        const texture = uvs && image && { uvs: new Float32Array(uvs.buffer), image };
        await writer.add({ patch, keep: Uint8Array.of(1), texture });
      }
      const { vertices, triangles } = await writer.finish(() => {});
      for (const own of spools) await own.close();
      await sink.end?.();
      written.push(files);
      besides.push(inside(folderOf(name), basename(name)), ...files.besides);
      total.vertices += vertices;
      total.triangles += triangles;
      total.files.push(name);
      await new Promise(setImmediate);
      job.progress({ stage: 'write', count: done, fraction: done / bytes });
    }
    return total;
  }

  async function commit(): Promise<void> {
    for (const files of written) await files.commit();
  }
  return { write, finish, commit, besides };
}
