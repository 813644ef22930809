// Layers in glTF: a node and a material for each.

import { LAYERS } from '../../../mesh/layers.js';
import { BUILDING_CLASS, ownerAmong } from '../../../mesh/ownership.js';
import { subPart, trianglesOfLayers, VertexPlan, vertexCount } from '../../../mesh/part.js';
import { type Part, unowned } from '../../../mesh/patch.js';
import { linearOf } from './vertices.js';

/** With a vertex for each building that uses it. In a coarse tile, neighbours may have come to share one. */
function partedByOwner(part: Part): Part {
  const { triangles } = part;
  const plan = new VertexPlan();
  const latest = new Int32Array(vertexCount(part)).fill(-1);
  const [owners, earlier]: number[][] = [[], []];
  const parted = triangles.map((old, corner) => {
    const first = corner - (corner % 3);
    const owner = ownerAmong(part, triangles[first], triangles[first + 1], triangles[first + 2]);
    let vertex = latest[old];
    while (vertex >= 0 && owners[vertex] !== owner) vertex = earlier[vertex];
    if (vertex >= 0) return vertex;
    owners.push(owner);
    earlier.push(latest[old]);
    latest[old] = plan.copy(old);
    return latest[old];
  });
  return { ...plan.make(part), owners: Uint32Array.from(owners), triangles: parted, border: new Int32Array(0) };
}

/** For each layer, its triangles. All their vertices have its class, and only those of buildings have owners. */
export function partsByLayer(part: Part): Part[] {
  return LAYERS.map(({ code }, layer) => {
    const triangles = trianglesOfLayers(part, [layer]);
    const isOwned = code === BUILDING_CLASS && part.owners.length > 0;
    const own = isOwned ? partedByOwner({ ...part, triangles }) : subPart({ ...part, ...unowned() }, triangles).part;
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
