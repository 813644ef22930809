import type { Bounds } from '../core/bounds.js';
import { BRICK } from '../core/lattice.js';
import type { Options } from '../core/options.js';
import { boundsOutOfBasis } from '../math/basis.js';
import { boundsOf, type State } from './format/state.js';
import { type Holdings, holdingsOf } from './update.js';

export interface Status extends Holdings {
  sources: { id: number; name: string; points: number }[];
  /** Of the points. Null if there are none. */
  bounds: Bounds | null;
  /** Before loose pieces are dropped. */
  triangles: number;
  /** The side of a tile, in voxels. */
  tileSize: number;
  /** Tiles that an interrupted `reconstruct` has left to do. */
  tilesPending: number;
  /** The other options that were fixed with the settings. */
  options: Options;
  /** Of the points and patches. */
  bytes: number;
}

export function statusOf(state: State): Status {
  const { sources, segments, patches, pending, fixed } = state;
  const basis = fixed.conversion?.conversion.basis;
  return {
    ...holdingsOf(state),
    sources: sources.map(({ id, name, kept }) => ({ id, name, points: kept })),
    bounds: sources.length === 0 ? null : basis ? boundsOutOfBasis(boundsOf(state), basis) : boundsOf(state),
    triangles: patches.reduce((sum, { triangles }) => sum + triangles, 0),
    tileSize: fixed.side * BRICK,
    tilesPending: pending.length,
    options: { ...fixed.options, ...(fixed.clip && { clip: fixed.clip.name }) },
    bytes: [...segments, ...state.uncropped, ...patches].reduce((sum, { bytes }) => sum + bytes, 0),
  };
}
