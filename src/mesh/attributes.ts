// What a vertex can carry besides its position and normal. Patches, the welder and the writers all follow this table.

import { ARRAY_TYPES, type Values } from '../core/batch.js';
import type { Recipe } from '../core/recipe.js';

export interface Attribute {
  type: 'uint8' | 'float32';
  width: number;
  /** How a vertex between others gets its value. A label is never averaged. */
  merge: 'mean' | 'vote';
  /** The names of its properties in PLY, and of its attribute in glTF. */
  ply: readonly string[];
  gltf: string;
  /** For what files get as a float: the stored value that stands for 1. */
  full?: number;
}

export const ATTRIBUTES = {
  colors: { type: 'uint8', width: 3, merge: 'mean', ply: ['red', 'green', 'blue'], gltf: 'COLOR_0' },
  confidence: { type: 'uint8', width: 1, merge: 'mean', ply: ['confidence'], gltf: '_CONFIDENCE', full: 255 },
  // CesiumJS makes a shader variable of a glTF attribute's name, and GLSL reserves `class`.
  classes: { type: 'uint8', width: 1, merge: 'vote', ply: ['class'], gltf: '_CLASSIFICATION' },
  deviation: { type: 'float32', width: 1, merge: 'mean', ply: ['deviation'], gltf: '_DEVIATION', full: 1 },
  distance: { type: 'float32', width: 1, merge: 'mean', ply: ['distance'], gltf: '_DISTANCE', full: 1 },
} as const satisfies Record<string, Attribute>;

export type AttributeName = keyof typeof ATTRIBUTES;
export const ATTRIBUTE_NAMES = Object.keys(ATTRIBUTES) as AttributeName[];

/** An array for each attribute. It is empty if the vertices do not have that one. */
export type AttributeArrays = {
  [Name in AttributeName]: (typeof ATTRIBUTES)[Name]['type'] extends 'uint8' ? Uint8Array : Float32Array;
};

export function attributeOf(name: AttributeName): Attribute {
  return ATTRIBUTES[name];
}

export function mapAttributes<Value>(
  make: (name: AttributeName, attribute: Attribute) => Value,
): Record<AttributeName, Value> {
  const entries = ATTRIBUTE_NAMES.map((name) => [name, make(name, ATTRIBUTES[name])]);
  return Object.fromEntries(entries);
}

/** `make` must give each attribute an array of its own type. */
export function attributeArrays(make: (name: AttributeName, attribute: Attribute) => Values): AttributeArrays {
  return mapAttributes(make) as AttributeArrays;
}

export function noAttributes(): AttributeArrays {
  return attributeArrays((_, { type }) => new ARRAY_TYPES[type](0));
}

/** The attributes that a recipe gives its mesh, and those that an output asks for, in the table's order. */
export function attributesOf(
  { paint, hasClasses }: Pick<Recipe, 'paint' | 'hasClasses'>,
  asked: AttributeName[] = [],
): AttributeName[] {
  const given: Partial<Record<AttributeName, unknown>> = { colors: paint, classes: hasClasses };
  return ATTRIBUTE_NAMES.filter((name) => given[name] || asked.includes(name));
}

/** The label with the most weight, and of two with as much the lower. 0 is no label, and has no vote. */
export function winnerOf(votes: Iterable<[label: number, weight: number]>): number {
  const totals = new Map<number, number>();
  for (const [label, weight] of votes) if (label !== 0) totals.set(label, (totals.get(label) ?? 0) + weight);
  return [...totals].sort((a, b) => b[1] - a[1] || a[0] - b[0])[0]?.[0] ?? 0;
}
