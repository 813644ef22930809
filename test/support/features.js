// Reads the features of a GLB by the letter of EXT_mesh_features and EXT_structural_metadata.

import { NodeIO } from '@gltf-transform/core';
import { ALL_EXTENSIONS } from '@gltf-transform/extensions';
import { MeshoptDecoder } from 'meshoptimizer/decoder';
import { expect } from 'vitest';
import { transformed } from './gltf.js';

const ARRAYS = { UINT8: Uint8Array, FLOAT64: Float64Array };

function rowsOf(json, binary) {
  const { schema, propertyTables } = json.extensions.EXT_structural_metadata;
  const [{ count, properties, class: name }] = propertyTables;
  function viewOf(at) {
    const { byteOffset, byteLength } = json.bufferViews[at];
    expect(byteOffset % 8).toBe(0);
    return new Uint8Array(binary.subarray(byteOffset, byteOffset + byteLength)).buffer;
  }
  const columns = Object.entries(properties).map(([key, { values, stringOffsets }]) => {
    const { type, componentType } = schema.classes[name].properties[key];
    if (type !== 'STRING') return [key, new ARRAYS[componentType](viewOf(values))];
    const [offsets, text] = [[...new Uint32Array(viewOf(stringOffsets))], Buffer.from(viewOf(values))];
    return [key, offsets.slice(1).map((end, row) => text.toString('utf8', offsets[row], end))];
  });
  for (const [, column] of columns) expect(column).toHaveLength(count);
  return Array.from({ length: count }, (_, row) =>
    Object.fromEntries(columns.map(([key, column]) => [key, column[row]])),
  );
}

/** Each feature that has triangles: its properties, the name of its node, and its mesh with z up. */
export async function featuresOf(bytes) {
  const jsonEnd = 20 + bytes.readUInt32LE(12);
  const json = JSON.parse(bytes.subarray(20, jsonEnd));
  const rows = rowsOf(json, bytes.subarray(jsonEnd + 8)).map((row) => ({ ...row, vertices: [], faces: [] }));
  await MeshoptDecoder.ready;
  const io = new NodeIO()
    .registerExtensions(ALL_EXTENSIONS)
    .registerDependencies({ 'meshopt.decoder': MeshoptDecoder });
  for (const [at, node] of (await io.readBinary(new Uint8Array(bytes))).getRoot().listNodes().entries()) {
    for (const [rank, primitive] of node.getMesh().listPrimitives().entries()) {
      const [corners, ids] = [primitive.getIndices().getArray(), primitive.getAttribute('_FEATURE_ID_0').getArray()];
      const [{ featureCount }] = json.meshes[at].primitives[rank].extensions.EXT_mesh_features.featureIds;
      expect(new Set(ids).size).toBe(featureCount);
      for (let first = 0; first < corners.length; first += 3) {
        const face = [...corners.subarray(first, first + 3)];
        if (face.some((vertex) => ids[vertex] !== ids[face[0]])) throw new Error('A triangle has two features.');
        const row = Object.assign(rows[ids[face[0]]], { node: node.getName() });
        const places = face.map((vertex) =>
          transformed(node.getWorldMatrix(), primitive.getAttribute('POSITION').getElement(vertex, [])),
        );
        row.faces.push(places.map(([x, y, z]) => row.vertices.push([x, -z, y]) - 1));
      }
    }
  }
  return rows.filter(({ faces }) => faces.length > 0);
}
