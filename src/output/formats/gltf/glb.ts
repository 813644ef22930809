// One GLB file. Its JSON comes first and gives every length, so the data waits in spools.

import { emptyBounds, type Vector } from '../../../core/bounds.js';
import { HermeshError } from '../../../core/errors.js';
import { release } from '../../../core/release.js';
import { byteSize } from '../../../core/wording.js';
import { crsText } from '../../../crs/crs.js';
import { LAYERS } from '../../../mesh/layers.js';
import { joinParts, keptPart, subPart } from '../../../mesh/part.js';
import {
  arraysOfPatch,
  type CulledPatch,
  type MeshChunk,
  type Part,
  type Patch,
  type Texture,
} from '../../../mesh/patch.js';
import { withSharpCreases, withVertexUvs } from '../../../mesh/shading.js';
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
import { alignedView, encodeFront, type GltfScene, type Primitive, paddingAfter } from './document.js';
import { FeatureTable } from './features.js';
import { partsByLayer } from './layers.js';
import { encodePrimitive } from './primitive.js';
import { encodeVertices, stepFor, strideOf } from './vertices.js';

/** Its length is 32 bits, of which the JSON takes some. */
const MOST_BYTES = 2 ** 32 - 2 ** 24;
/** Each primitive but the last has just this many, wherever patches end. */
const PRIMITIVE_TRIANGLES = 100_000;
/** With layers, one primitive is under way for each, so they are smaller. */
const LAYER_TRIANGLES = 30_000;
/** Compression leaves at least about this share of the plain size. */
const COMPRESSED_SHARE = 0.2;

function checkSize(bytes: number): void {
  if (bytes <= MOST_BYTES) return;
  throw new HermeshError(
    'output',
    `The mesh would take about ${byteSize(bytes)}, and GLB can hold 4G. Write 3D Tiles (-o DIR/tileset.json), or use --split, --simplify or a larger --voxel.`,
  );
}

function sceneOf(context: WriteContext): GltfScene {
  const { bounds, voxel, attributes, crs, origin, compress, groundScale, isTextured, isSquare } = context;
  return {
    origin: outgrowsFloat32(context) ? roundOrigin(bounds) : [0, 0, 0],
    attributes,
    isTextured,
    isSquare,
    step: compress ? stepFor(voxel) : undefined,
    scale: [...(groundScale ?? [1, 1]), 1].map((factor) => factor * (crs?.unit ?? 1)) as Vector,
    extras: crs || origin ? { crs: crs && crsText(crs), origin, groundScale } : undefined,
  };
}

function plainWriter(context: WriteContext, scene: GltfScene): MeshWriter {
  const [heldVertices, heldIndices] = [context.spool('vertices'), context.spool('indices')];
  const bounds = emptyBounds();
  return {
    async add(chunk: MeshChunk): Promise<void> {
      for (const [start, end] of slices(chunk.positions))
        await heldVertices.push(encodeVertices(chunk, start, end, scene, bounds));
      for (const [start, end] of slices(chunk.triangles)) {
        const corners = chunk.triangles.slice(3 * start, 3 * end);
        for (let at = 0; at < corners.length; at++) corners[at] = chunk.indices[corners[at]];
        await heldIndices.push(new Uint8Array(corners.buffer));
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

/** For compression, layers or textures, which need a primitive whole in memory. */
function primitiveWriter(context: WriteContext, scene: GltfScene): PatchWriter {
  const { hasLayers } = context;
  const most = hasLayers ? LAYER_TRIANGLES : PRIMITIVE_TRIANGLES;
  const layers = (hasLayers ? LAYERS : [undefined]).map((_, at) => ({
    layer: hasLayers ? at : undefined,
    held: context.spool(`primitives-${at}`),
    primitives: [] as Primitive[],
    parts: [] as Part[],
    triangles: 0,
  }));

  const images = context.spool('images');
  const imageLengths: number[] = [];
  const table = hasLayers ? new FeatureTable() : undefined;
  const columns = table?.lengths.map((_, at) => context.spool(`column-${at}`)) ?? [];
  const spools = [...columns, images, ...layers.map(({ held }) => held)];

  async function addPrimitive(own: (typeof layers)[number], part: Part, image?: number): Promise<void> {
    const { primitive, bytes } = await encodePrimitive(part, scene, table);
    for (const [at, values] of table?.take().entries() ?? []) if (values.length > 0) await columns[at].push(values);
    own.primitives.push({ ...primitive, layer: own.layer, image });
    await own.held.push(bytes);
    checkSize(spools.reduce((sum, held) => sum + held.bytes, 0));
  }

  async function endPrimitive(own: (typeof layers)[number]): Promise<void> {
    if (own.triangles === 0) return;
    const { part } = joinParts(own.parts);
    await addPrimitive(own, hasLayers ? withSharpCreases(part) : part);
    release(...[part, ...own.parts.splice(0)].flatMap((each) => Object.values(each)));
    own.triangles = 0;
  }

  /** A primitive has one image, so each patch makes its own. */
  async function addTextured(patch: Patch, { uvs, image }: Texture): Promise<void> {
    const shown = withVertexUvs(hasLayers ? withSharpCreases(patch) : patch, uvs);
    const number = imageLengths.push(image.length) - 1;
    await images.push(alignedView(image));
    for (const [at, part] of (hasLayers ? partsByLayer(shown) : [shown]).entries())
      if (part.triangles.length > 0) await addPrimitive(layers[at], part, number);
    release(uvs, image, ...Object.values(shown), ...arraysOfPatch(patch));
  }
  return {
    async add(culled: CulledPatch): Promise<void> {
      if (culled.texture) return addTextured(culled.patch, culled.texture);
      const kept = keptPart(culled);
      for (const [at, part] of (hasLayers ? partsByLayer(kept) : [kept]).entries()) {
        const own = layers[at];
        for (let start = 0; start < part.triangles.length; ) {
          const taken = part.triangles.subarray(start, start + 3 * (most - own.triangles));
          own.parts.push(subPart(part, taken).part);
          start += taken.length;
          own.triangles += taken.length / 3;
          if (own.triangles === most) await endPrimitive(own);
        }
      }
      release(kept.triangles, ...arraysOfPatch(culled.patch));
    },

    async finish(onBytes: OnBytes): Promise<Counts> {
      for (const own of layers) await endPrimitive(own);
      const primitives = layers.flatMap((own) => own.primitives);
      if (primitives.length > 0) await context.sink.write(encodeFront(primitives, scene, imageLengths, table));
      for (const column of columns)
        if (paddingAfter(column.bytes).length > 0) await column.push(paddingAfter(column.bytes));
      await drainSpools(spools, context.sink, onBytes);
      const total = (count: (primitive: Primitive) => number): number =>
        primitives.reduce((sum, each) => sum + count(each), 0);
      return { vertices: total(({ vertices }) => vertices), triangles: total(({ indices }) => indices / 3) };
    },
  };
}

export function glbWriter(context: WriteContext): PatchWriter {
  const scene = sceneOf(context);
  checkSize(context.expectedVertices * (strideOf(scene) + 24) * (context.compress ? COMPRESSED_SHARE : 1));
  return context.compress || context.hasLayers || context.isTextured
    ? primitiveWriter(context, scene)
    : welded(plainWriter(context, scene));
}
