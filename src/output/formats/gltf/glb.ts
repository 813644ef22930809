// One GLB file. Its JSON comes first and gives every length, so the data waits in spools.

import { emptyBounds, type Vector } from '../../../core/bounds.js';
import { HermeshError } from '../../../core/errors.js';
import { release } from '../../../core/release.js';
import { byteSize } from '../../../core/wording.js';
import { crsText } from '../../../crs/crs.js';
import { joinParts, keptPart, subPart } from '../../../mesh/part.js';
import { arraysOfPatch, type CulledPatch, type MeshChunk, type Part } from '../../../mesh/patch.js';
import {
  type Counts,
  drainSpools,
  type MeshWriter,
  type OnBytes,
  type PatchWriter,
  slices,
  type WriteContext,
  welded,
} from '../mesh-writer.js';
import { outgrowsFloat32, roundOrigin } from '../placing.js';
import { encodeFront, type Primitive, type Scene } from './document.js';
import { encodePrimitive } from './primitive.js';
import { encodeVertices, stepFor, strideOf } from './vertices.js';

/** Its length is 32 bits, of which the JSON takes some. */
const MOST_BYTES = 2 ** 32 - 2 ** 24;
/** Compression needs a primitive whole in memory. Each but the last has just this many, wherever patches end. */
const PRIMITIVE_TRIANGLES = 100_000;
/** Compression leaves at least about this share of the plain size. */
const COMPRESSED_SHARE = 0.2;

function checkSize(bytes: number): void {
  if (bytes <= MOST_BYTES) return;
  throw new HermeshError(
    'output',
    `The mesh would take about ${byteSize(bytes)}, and GLB can hold 4G. Write 3D Tiles (-o DIR/tileset.json), or use --split, --simplify or a larger --voxel.`,
  );
}

function sceneOf(context: WriteContext): Scene {
  const { bounds, voxel, attributes, crs, origin, compress, groundScale } = context;
  return {
    origin: outgrowsFloat32(context) ? roundOrigin(bounds) : [0, 0, 0],
    attributes,
    step: compress ? stepFor(voxel) : undefined,
    scale: [...(groundScale ?? [1, 1]), 1].map((factor) => factor * (crs?.unit ?? 1)) as Vector,
    extras: crs || origin ? { crs: crs && crsText(crs), origin, groundScale } : undefined,
  };
}

function plainWriter(context: WriteContext, scene: Scene): MeshWriter {
  const [heldVertices, heldIndices] = [context.spool('vertices'), context.spool('indices')];
  const bounds = emptyBounds();
  return {
    async add(chunk: MeshChunk): Promise<void> {
      for (const [start, end] of slices(chunk.positions))
        heldVertices.push(encodeVertices(chunk, start, end, scene, bounds));
      for (const [start, end] of slices(chunk.triangles)) {
        const corners = chunk.triangles.slice(3 * start, 3 * end);
        for (let at = 0; at < corners.length; at++) corners[at] = chunk.indices[corners[at]];
        heldIndices.push(new Uint8Array(corners.buffer));
      }
      checkSize(heldVertices.bytes + heldIndices.bytes);
    },

    async finish(onBytes: OnBytes): Promise<void> {
      const stored: Primitive['stored'] = [heldVertices.bytes, heldIndices.bytes];
      const primitive: Primitive = {
        vertices: stored[0] / strideOf(scene),
        indices: stored[1] / 4,
        indexSize: 4,
        bounds,
        stored,
      };
      await context.sink.write(encodeFront([primitive], scene));
      await drainSpools([heldVertices, heldIndices], context.sink, onBytes);
    },
  };
}

function compressingWriter(context: WriteContext, scene: Scene): PatchWriter {
  const held = context.spool('primitives');
  const primitives: Primitive[] = [];
  const parts: Part[] = [];
  let triangles = 0;

  async function endPrimitive(): Promise<void> {
    if (triangles === 0) return;
    const { part } = joinParts(parts);
    const { primitive, bytes } = await encodePrimitive(part, scene);
    release(...[part, ...parts.splice(0)].flatMap((each) => Object.values(each)));
    primitives.push(primitive);
    held.push(bytes);
    checkSize(held.bytes);
    triangles = 0;
  }
  return {
    async add(culled: CulledPatch): Promise<void> {
      const part = keptPart(culled);
      for (let start = 0; start < part.triangles.length; ) {
        const taken = part.triangles.subarray(start, start + 3 * (PRIMITIVE_TRIANGLES - triangles));
        parts.push(subPart(part, taken).part);
        start += taken.length;
        triangles += taken.length / 3;
        if (triangles === PRIMITIVE_TRIANGLES) await endPrimitive();
      }
      release(part.triangles, ...arraysOfPatch(culled.patch));
    },

    async finish(onBytes: OnBytes): Promise<Counts> {
      await endPrimitive();
      if (primitives.length > 0) await context.sink.write(encodeFront(primitives, scene));
      await drainSpools([held], context.sink, onBytes);
      const total = (count: (primitive: Primitive) => number): number =>
        primitives.reduce((sum, each) => sum + count(each), 0);
      return { vertices: total(({ vertices }) => vertices), triangles: total(({ indices }) => indices / 3) };
    },
  };
}

export function glbWriter(context: WriteContext): PatchWriter {
  const scene = sceneOf(context);
  checkSize(context.expectedVertices * (strideOf(scene) + 24) * (context.compress ? COMPRESSED_SHARE : 1));
  return context.compress ? compressingWriter(context, scene) : welded(plainWriter(context, scene));
}
