// The front of a GLB file: its header and JSON. The primitives' vertices and indices follow in turn.

import type { Bounds, Vector } from '../../../core/bounds.js';
import { SIGNATURE } from '../mesh-writer.js';
import { accessorsOf, COMPONENT, type Style, strideOf, yUp } from './vertices.js';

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
}

export interface Scene extends Style {
  /** Metres on the ground in a unit along x, y and z. */
  scale?: Vector;
  extras?: object;
}

export function wordAligned(length: number): number {
  return Math.ceil(length / 4) * 4;
}

function viewsOf(primitives: Primitive[], style: Style): { bufferViews: object[]; buffers: object[]; length: number } {
  const byteStride = strideOf(style);
  let [inFile, unpacked] = [0, 0];
  const bufferViews = primitives.flatMap(({ vertices, indices, indexSize, stored }) =>
    [
      { count: vertices, size: byteStride, mode: 'ATTRIBUTES', view: { byteStride, target: VERTEX_TARGET } },
      { count: indices, size: indexSize, mode: 'TRIANGLES', view: { target: INDEX_TARGET } },
    ].map(({ count, size, mode, view }, at) => {
      const plain = { buffer: 0, byteOffset: unpacked, byteLength: count * size, ...view };
      const packed = { buffer: 0, byteOffset: inFile, byteLength: stored[at], byteStride: size, count, mode };
      inFile += wordAligned(stored[at]);
      unpacked += wordAligned(count * size);
      return style.step ? { ...plain, buffer: 1, extensions: { [MESHOPT]: packed } } : plain;
    }),
  );
  const fallback = { byteLength: unpacked, extensions: { [MESHOPT]: { fallback: true } } };
  return { bufferViews, buffers: [{ byteLength: inFile }, ...(style.step ? [fallback] : [])], length: inFile };
}

function meshOf(primitives: Primitive[], style: Style): { accessors: object[]; meshes: object[] } {
  const accessors: object[] = [];
  const listed = primitives.map(({ vertices, indices, indexSize, bounds }, at) => {
    let byteOffset = 0;
    const attributes = accessorsOf(style).map(({ name, bytes, ...kind }) => {
      const accessor = { bufferView: 2 * at, byteOffset, count: vertices, ...kind, ...(name === 'POSITION' && bounds) };
      byteOffset += bytes;
      return [name, accessors.push(accessor) - 1];
    });
    const componentType = indexSize === 2 ? COMPONENT.uint16 : COMPONENT.uint32;
    accessors.push({ bufferView: 2 * at + 1, count: indices, type: 'SCALAR', componentType });
    return { attributes: Object.fromEntries(attributes), indices: accessors.length - 1, material: 0 };
  });
  return { accessors, meshes: [{ primitives: listed }] };
}

export function encodeFront(primitives: Primitive[], scene: Scene): Uint8Array {
  const { origin, scale = [1, 1, 1], extras, attributes, step } = scene;
  const { length, ...views } = viewsOf(primitives, scene);
  const extensions = step ? [MESHOPT, 'KHR_mesh_quantization'] : undefined;
  const json = JSON.stringify({
    asset: { generator: SIGNATURE, version: '2.0', extras },
    extensionsUsed: extensions,
    extensionsRequired: extensions,
    scene: 0,
    scenes: [{ nodes: [0] }],
    nodes: [
      {
        mesh: 0,
        translation: yUp(origin.map((value, axis) => scale[axis] * value) as Vector),
        scale: scale.every((factor) => factor === 1) ? undefined : [scale[0], scale[2], scale[1]],
      },
    ],
    // A scan is an open sheet, and is seen from both sides.
    materials: [
      {
        pbrMetallicRoughness: {
          baseColorFactor: attributes.includes('colors') ? undefined : [0.6, 0.6, 0.6, 1],
          metallicFactor: 0,
        },
        doubleSided: true,
      },
    ],
    ...meshOf(primitives, scene),
    ...views,
  });
  const jsonLength = wordAligned(Buffer.byteLength(json));
  const front = Buffer.alloc(28 + jsonLength, ' ');
  front.write('glTF', 0);
  for (const [at, word] of [2, front.length + length, jsonLength].entries()) front.writeUInt32LE(word, 4 + 4 * at);
  front.write(`JSON${json}`, 16);
  front.writeUInt32LE(length, 20 + jsonLength);
  front.write('BIN\0', 24 + jsonLength);
  return front;
}
