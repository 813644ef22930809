// Layers in glTF: a node and a material for each, and for 3D Tiles a table that styles can ask.

import { LAYERS, trianglesOfLayers } from '../../../mesh/layers.js';
import { subPart } from '../../../mesh/part.js';
import type { Part } from '../../../mesh/patch.js';
import { linearOf } from './vertices.js';

export const FEATURES = 'EXT_mesh_features';
export const METADATA = 'EXT_structural_metadata';

/** For each layer, its triangles. All their vertices have its class. */
export function partsByLayer(part: Part): Part[] {
  return LAYERS.map(({ code }, layer) => {
    const own = subPart(part, trianglesOfLayers(part, [layer])).part;
    own.classes.fill(code);
    return own;
  });
}

/** A layer's own colour would tint the scan's. */
export function materialOf(layer: number, hasColors: boolean): object {
  const { name, color } = LAYERS[layer];
  const baseColorFactor = hasColors
    ? undefined
    : [...color.map((level) => Math.round(1000 * linearOf(level)) / 1000), 1];
  return {
    name,
    pbrMetallicRoughness: { baseColorFactor, metallicFactor: 0, roughnessFactor: name === 'water' ? 0.25 : 1 },
    doubleSided: true,
  };
}

/** A vertex's class is its feature's id, so the table has a row for each class. */
const FEATURE_COUNT = 1 + Math.max(...LAYERS.map(({ code }) => code));

/** The table's three views: the offsets of the layers' names, those names, and the classes. */
export function tableViews(): Uint8Array[] {
  const names = Array.from(
    { length: FEATURE_COUNT },
    (_, code) => LAYERS.find((layer) => layer.code === code)?.name ?? '',
  );
  const offsets = Uint32Array.from({ length: FEATURE_COUNT + 1 }, (_, row) => names.slice(0, row).join('').length);
  return [new Uint8Array(offsets.buffer), new TextEncoder().encode(names.join('')), Uint8Array.from(names.keys())];
}

export function metadataOf(firstView: number): object {
  const properties = { layer: { type: 'STRING' }, class: { type: 'SCALAR', componentType: 'UINT8' } };
  const columns = { layer: { stringOffsets: firstView, values: firstView + 1 }, class: { values: firstView + 2 } };
  return {
    schema: { id: 'hermesh', classes: { surface: { properties } } },
    propertyTables: [{ class: 'surface', count: FEATURE_COUNT, properties: columns }],
  };
}
