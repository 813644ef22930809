// The front of a GLB file: its header and JSON. The primitives' vertices and indices follow in turn.

import type { Bounds, Vector } from '../../../core/bounds.js';
import { joined } from '../../../core/bytes.js';
import { signatureOf } from '../../../core/signature.js';
import { ATTRIBUTES } from '../../../mesh/attributes.js';
import { LAYERS } from '../../../mesh/layers.js';
import { FEATURES, METADATA, metadataOf, type TableSize } from './features.js';
import { materialOf } from './layers.js';
import { accessorsOf, COMPONENT, FEATURE_ID, type Style, strideOf, yUp } from './vertices.js';

const MESHOPT = 'EXT_meshopt_compression';
const [VERTEX_TARGET, INDEX_TARGET] = [34962, 34963];

export interface Primitive {
  vertices: number;
  indices: number;
  indexSize: 2 | 4;
  /** Of the stored positions. */
  bounds: Bounds;
  /** The lengths of its vertices and of its indices in the file, before padding. */
  stored: [number, number];
  /** If the mesh has layers: its place among them. */
  layer?: number;
  /** Its place among the file's images. */
  image?: number;
  /** Set if its vertices have the rows of buildings: how many different ones. */
  features?: number;
}

export interface GltfScene extends Style {
  /** Metres on the ground in a unit along x, y and z. */
  scale?: Vector;
  extras?: object;
  isSquare?: boolean;
}

export function wordAligned(length: number): number {
  return Math.ceil(length / 4) * 4;
}

/** Metadata starts at multiples of 8 bytes. */
function tableAligned(length: number): number {
  return Math.ceil(length / 8) * 8;
}

/** What follows a view of that length, so that the next starts well. */
export function paddingAfter(length: number): Uint8Array {
  return new Uint8Array(tableAligned(length) - length);
}

export function alignedView(bytes: Uint8Array): Uint8Array {
  return joined([bytes, paddingAfter(bytes.length)]);
}

function styleOf({ features }: Primitive, style: Style): Style {
  return { ...style, hasRows: features !== undefined };
}

/** `ahead` are the lengths of views that come first in the file, and last in the list. */
function viewsOf(
  primitives: Primitive[],
  style: Style,
  ahead: number[],
): { bufferViews: object[]; buffers: object[]; length: number } {
  let inFile = 0;
  const others = ahead.map((length) => {
    inFile += tableAligned(length);
    return { buffer: 0, byteOffset: inFile - tableAligned(length), byteLength: length };
  });
  let unpacked = style.step ? 0 : inFile;
  const bufferViews = primitives.flatMap((primitive) => {
    const { vertices, indices, indexSize, stored } = primitive;
    const byteStride = strideOf(styleOf(primitive, style));
    return [
      { count: vertices, size: byteStride, mode: 'ATTRIBUTES', view: { byteStride, target: VERTEX_TARGET } },
      { count: indices, size: indexSize, mode: 'TRIANGLES', view: { target: INDEX_TARGET } },
    ].map(({ count, size, mode, view }, at) => {
      const plain = { buffer: 0, byteOffset: unpacked, byteLength: count * size, ...view };
      const packed = { buffer: 0, byteOffset: inFile, byteLength: stored[at], byteStride: size, count, mode };
      inFile += wordAligned(stored[at]);
      unpacked += wordAligned(count * size);
      return style.step ? { ...plain, buffer: 1, extensions: { [MESHOPT]: packed } } : plain;
    });
  });
  const fallback = { byteLength: unpacked, extensions: { [MESHOPT]: { fallback: true } } };
  return {
    bufferViews: [...bufferViews, ...others],
    buffers: [{ byteLength: inFile }, ...(style.step ? [fallback] : [])],
    length: inFile,
  };
}

/** A mesh for each of the layers. */
function meshOf(
  primitives: Primitive[],
  style: GltfScene,
  layers: (number | undefined)[],
): { accessors: object[]; meshes: object[] } {
  const accessors: object[] = [];
  const listed = primitives.map(({ vertices, indices, indexSize, bounds, layer, image, features = 1 }, at) => {
    let byteOffset = 0;
    const attributes = accessorsOf(styleOf(primitives[at], style)).map(({ name, bytes, ...kind }) => {
      const accessor = { bufferView: 2 * at, byteOffset, count: vertices, ...kind, ...(name === 'POSITION' && bounds) };
      byteOffset += bytes;
      return [name, accessors.push(accessor) - 1];
    });
    const componentType = indexSize === 2 ? COMPONENT.uint16 : COMPONENT.uint32;
    accessors.push({ bufferView: 2 * at + 1, count: indices, type: 'SCALAR', componentType });
    const named = Object.fromEntries(attributes);
    const primitive = { attributes: named, indices: accessors.length - 1, material: image ?? layers.indexOf(layer) };
    if (layer === undefined) return primitive;
    const extensions = { [FEATURES]: { featureIds: [{ featureCount: features, attribute: 0, propertyTable: 0 }] } };
    // Without a building, a vertex's class is its row.
    const row = named[FEATURE_ID] ?? named[ATTRIBUTES.classes.gltf];
    return { ...primitive, attributes: { ...named, [FEATURE_ID]: row }, extensions };
  });
  const meshes = layers.map((layer) => ({
    name: nameOf(layer),
    primitives: listed.filter((_, at) => primitives[at].layer === layer),
  }));
  return { accessors, meshes };
}

function nameOf(layer: number | undefined): string | undefined {
  return layer === undefined ? undefined : LAYERS[layer].name;
}

/** A scan is an open sheet, and is seen from both sides. */
function plainMaterial(hasColors: boolean): object {
  return {
    pbrMetallicRoughness: { baseColorFactor: hasColors ? undefined : [0.6, 0.6, 0.6, 1], metallicFactor: 0 },
    doubleSided: true,
  };
}

/** Smaller copies of an image would mix its charts, so there are none. */
function texturesOf(images: number[], firstView: number): object {
  const [linear, clamped] = [9729, 33071];
  return {
    materials: images.map((_, index) => ({
      pbrMetallicRoughness: { baseColorTexture: { index }, metallicFactor: 0 },
      doubleSided: true,
    })),
    textures: images.map((_, source) => ({ source, sampler: 0 })),
    images: images.map((_, at) => ({ bufferView: firstView + at, mimeType: 'image/jpeg' })),
    samplers: [{ magFilter: linear, minFilter: linear, wrapS: clamped, wrapT: clamped }],
  };
}

/** `images` are the lengths of the images. The table's views and then those must follow, each aligned. */
export function encodeFront(
  primitives: Primitive[],
  scene: GltfScene,
  images: number[] = [],
  table?: TableSize,
): Uint8Array {
  const { origin, scale = [1, 1, 1], extras, attributes, step } = scene;
  const columns = table?.lengths ?? [];
  const { length, ...views } = viewsOf(primitives, scene, [...columns, ...images]);
  const required = step ? [MESHOPT, 'KHR_mesh_quantization'] : undefined;
  const layers = [...new Set(primitives.map(({ layer }) => layer))].sort();
  const hasColors = attributes.includes('colors');
  const json = JSON.stringify({
    asset: { generator: signatureOf(scene), version: '2.0', extras },
    extensionsUsed: table ? [...(required ?? []), FEATURES, METADATA] : required,
    extensionsRequired: required,
    extensions: table ? { [METADATA]: metadataOf(table.rows, 2 * primitives.length) } : undefined,
    scene: 0,
    scenes: [{ nodes: [...layers.keys()] }],
    nodes: layers.map((layer, mesh) => ({
      name: nameOf(layer),
      mesh,
      translation: yUp(origin.map((value, axis) => scale[axis] * value) as Vector),
      scale: scale.every((factor) => factor === 1) ? undefined : [scale[0], scale[2], scale[1]],
    })),
    materials: layers.map((layer) => (layer === undefined ? plainMaterial(hasColors) : materialOf(layer, hasColors))),
    ...(images.length > 0 && texturesOf(images, 2 * primitives.length + columns.length)),
    ...meshOf(primitives, scene, layers),
    ...views,
  });
  const jsonLength = table ? tableAligned(Buffer.byteLength(json) + 4) - 4 : wordAligned(Buffer.byteLength(json));
  const front = Buffer.alloc(28 + jsonLength, ' ');
  front.write('glTF', 0);
  for (const [at, word] of [2, front.length + length, jsonLength].entries()) front.writeUInt32LE(word, 4 + 4 * at);
  front.write(`JSON${json}`, 16);
  front.writeUInt32LE(length, 20 + jsonLength);
  front.write('BIN\0', 24 + jsonLength);
  return new Uint8Array(front);
}
