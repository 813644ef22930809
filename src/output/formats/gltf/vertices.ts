// Vertices as glTF wants them: interleaved, Y-up, in float32 from an origin, with linear colours.

import type { Bounds, Vector } from '../../../core/bounds.js';
import { type AttributeName, attributeOf } from '../../../mesh/attributes.js';
import type { Vertices } from '../../../mesh/patch.js';

export const COMPONENT = { int8: 5120, uint16: 5123, uint32: 5125, float32: 5126 } as const;

export const FEATURE_ID = '_FEATURE_ID_0';

export interface Style {
  /** Positions are stored from here. It is Z-up. */
  origin: Vector;
  attributes: AttributeName[];
  /** With compression, positions are rounded to multiples of this power of two, and normals to bytes. */
  step?: number;
  isTextured?: boolean;
  /** Whether each vertex has the row of its building. */
  hasRows?: boolean;
}

export interface Accessor {
  name: string;
  type: 'SCALAR' | 'VEC2' | 'VEC3' | 'VEC4';
  componentType: number;
  normalized?: true;
  bytes: number;
}

/** From a byte of sRGB to a share of the light. */
export function linearOf(byte: number): number {
  const value = byte / 255;
  return value <= 0.04045 ? value / 12.92 : ((value + 0.055) / 1.055) ** 2.4;
}

const LINEAR = Uint16Array.from({ length: 256 }, (_, byte) => Math.round(65535 * linearOf(byte)));

/** The step that compressed positions are rounded to: a power of two, no more than a 256th of a voxel. */
export function stepFor(voxel: number): number {
  return 2 ** Math.floor(Math.log2(voxel / 256));
}

/** Colour has its own form. Every other attribute is one float, which all readers take. */
function accessorOf(name: AttributeName): Accessor {
  const { gltf } = attributeOf(name);
  return name === 'colors'
    ? { name: gltf, type: 'VEC4', componentType: COMPONENT.uint16, normalized: true, bytes: 8 }
    : { name: gltf, type: 'SCALAR', componentType: COMPONENT.float32, bytes: 4 };
}

export function accessorsOf({ attributes, step, isTextured, hasRows }: Style): Accessor[] {
  return [
    { name: 'POSITION', type: 'VEC3', componentType: COMPONENT.float32, bytes: 12 },
    step
      ? { name: 'NORMAL', type: 'VEC3', componentType: COMPONENT.int8, normalized: true, bytes: 4 }
      : { name: 'NORMAL', type: 'VEC3', componentType: COMPONENT.float32, bytes: 12 },
    ...attributes.map(accessorOf),
    ...(isTextured ? [{ name: 'TEXCOORD_0', type: 'VEC2', componentType: COMPONENT.float32, bytes: 8 } as const] : []),
    ...(hasRows ? [{ name: FEATURE_ID, type: 'SCALAR', componentType: COMPONENT.float32, bytes: 4 } as const] : []),
  ];
}

export function strideOf(style: Style): number {
  return accessorsOf(style).reduce((sum, { bytes }) => sum + bytes, 0);
}

export function yUp([x, y, z]: Vector): Vector {
  return [x, z, 0 - y];
}

/** For each of glTF's axes, ours and its sign. */
const AXIS = [0, 2, 1];
const SIGN = [1, 1, -1];

/** Widens `bounds` to the stored values, which are Y-up. */
export function encodeVertices(
  vertices: Vertices,
  start: number,
  end: number,
  style: Style,
  { min, max }: Bounds,
  rows?: Uint32Array,
): Uint8Array {
  const { positions, normals, colors, uvs } = vertices;
  const { origin, attributes, step } = style;
  const hasColor = attributes.includes('colors');
  const scalars = attributes.flatMap((name) =>
    name === 'colors' ? [] : { values: vertices[name], full: attributeOf(name).full ?? 1 },
  );
  const bytes = new Uint8Array(strideOf(style) * (end - start));
  const view = new DataView(bytes.buffer);
  for (let vertex = start, to = 0; vertex < end; vertex++) {
    for (let axis = 0; axis < 3; axis++) {
      const from = 3 * vertex + AXIS[axis];
      const offset = positions[from] - origin[AXIS[axis]];
      const value = Math.fround(SIGN[axis] * (step ? step * Math.round(offset / step) : offset));
      view.setFloat32(to + 4 * axis, value, true);
      if (value < min[axis]) min[axis] = value;
      if (value > max[axis]) max[axis] = value;
      if (step) view.setInt8(to + 12 + axis, Math.round(127 * SIGN[axis] * normals[from]));
      else view.setFloat32(to + 12 + 4 * axis, SIGN[axis] * normals[from], true);
    }
    to += step ? 16 : 24;
    if (hasColor) {
      for (let part = 0; part < 4; part++, to += 2)
        view.setUint16(to, part < 3 ? LINEAR[colors[3 * vertex + part]] : 65535, true);
    }
    for (const { values, full } of scalars) {
      view.setFloat32(to, values[vertex] / full, true);
      to += 4;
    }
    for (let part = 0; uvs && part < 2; part++, to += 4) view.setFloat32(to, uvs[2 * vertex + part], true);
    if (rows) {
      view.setFloat32(to, rows[vertex], true);
      to += 4;
    }
  }
  return bytes;
}
