// Which building a triangle belongs to, and what the formats tell of a building besides its shape.

import { joined } from '../core/bytes.js';
import {
  type Attributes,
  type Building,
  decodeBuildings,
  encodeBuilding,
  type Measures,
  STEPS_IN_UNIT,
} from './buildings.js';
import { CODE, LAYERS, layerOf } from './layers.js';

/** The class of all of a building's vertices but its feet. */
export const BUILDING_CLASS = CODE.building;

export interface Owned {
  owners: Uint32Array;
  classes: Uint8Array;
}

/** The number of the building that a triangle with these vertices belongs to, or 0. The ground uses feet too, so they do not count. */
export function ownerAmong({ owners, classes }: Owned, a: number, b: number, c: number): number {
  if (owners.length === 0) return 0;
  if (classes[a] === BUILDING_CLASS) return owners[a];
  if (classes[b] === BUILDING_CLASS) return owners[b];
  return classes[c] === BUILDING_CLASS ? owners[c] : 0;
}

export function isFoot({ owners, classes }: Owned, vertex: number): boolean {
  return owners[vertex] > 0 && classes[vertex] !== BUILDING_CLASS;
}

/** For a new vertex on an edge. It takes the later layer, since the nearer end's would turn the low pieces of a wall into ground. */
export function labelBetween(old: Owned, from: number, to: number, made: Owned, vertex: number): void {
  const owner = ownerAmong(old, from, to, to);
  made.classes[vertex] = LAYERS[layerOf(old.classes[from], old.classes[to], old.classes[to])].code;
  made.owners[vertex] = owner || (old.owners[from] === old.owners[to] ? old.owners[from] : 0);
}

export function withoutSolids(text: Uint8Array): Uint8Array {
  const lines = [...decodeBuildings(text)].map(([owner, building]) =>
    encodeBuilding(owner, { ...building, solids: [] }),
  );
  return joined([new Uint8Array(0), ...lines]);
}

export function measuresOf({ measures }: Building): Measures & { height: number } {
  const steps = Math.round((measures.topHeight - measures.groundHeight) * STEPS_IN_UNIT);
  return { height: steps / STEPS_IN_UNIT, ...measures };
}

/** `own`, and then the footprint's attributes. One whose name is taken gets a prefix. A GIS does not tell capitals apart. */
export function withAttributes(own: Attributes, { attributes = {} }: Building): Attributes {
  const lowered = (names: Attributes): string[] => Object.keys(names).map((name) => name.toLowerCase());
  const reserved = new Set(lowered(own));
  const taken = new Set([...reserved, ...lowered(attributes)]);
  const renamed = Object.entries(attributes).map(([name, value]) => {
    if (!reserved.has(name.toLowerCase())) return [name, value];
    let free = name;
    while (taken.has(free.toLowerCase())) free = `footprint_${free}`;
    taken.add(free.toLowerCase());
    return [free, value];
  });
  return Object.fromEntries([...Object.entries(own), ...renamed]);
}
