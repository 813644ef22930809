// The JSON of 3D Tiles 1.1.

import { type Bounds, longestSide } from '../../core/bounds.js';
import { SIGNATURE } from '../../core/signature.js';

export interface TileNode {
  box: Bounds;
  /** In metres: how far the leaves' surface may be from its content. */
  error: number;
  /** Its content, or a tileset of its own, in the folder of tiles. */
  file: string;
  children: TileNode[];
}

export function sizeOf({ children }: TileNode): number {
  return children.reduce((sum, child) => sum + sizeOf(child), 1);
}

function tileOf({ box: { min, max }, error, file, children }: TileNode, prefix: string): object {
  const [x, y, z] = max.map((high, axis) => (high - min[axis]) / 2);
  return {
    boundingVolume: { box: [min[0] + x, min[1] + y, min[2] + z, x, 0, 0, 0, y, 0, 0, 0, z] },
    geometricError: error,
    content: { uri: prefix + file },
    children: children.length > 0 ? children.map((child) => tileOf(child, prefix)) : undefined,
  };
}

/** `prefix` leads from the file to the folder of tiles. */
export function encodeTileset(
  root: TileNode,
  prefix: string,
  top?: { transform: number[]; extras: object },
): Uint8Array {
  const tileset = {
    asset: { version: '1.1', extras: { generator: SIGNATURE, ...top?.extras } },
    // The error of drawing nothing.
    geometricError: Math.max(root.error, Math.sqrt(3) * longestSide(root.box)),
    root: { transform: top?.transform, refine: 'REPLACE', ...tileOf(root, prefix) },
  };
  return new TextEncoder().encode(`${JSON.stringify(tileset)}\n`);
}
