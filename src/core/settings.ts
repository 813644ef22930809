/** `given` leaves the points' own normals as they are. */
export type Orient = 'given' | 'sensor' | 'up' | 'propagate' | 'inward';

/** All that decides the mesh, apart from the points. Lengths are in the input's units. */
export interface Settings {
  /** The side of a cube of the lattice, and about the length of a triangle's edge. */
  voxel: number;
  /** How far a point's influence reaches where the scan is dense. */
  support: number;
  /** The radius over which noise is smoothed away. 0 leaves the points and their normals as they are. */
  smooth: number;
  /** Detached pieces with less area than this are dropped. */
  minArea: number;
  /** Which way normals face. */
  orient: Orient;
}

/** The levels of a mesh that has more than one. Each has half the voxel of the next. */
export interface Levels {
  count: number;
  finestVoxel: number;
  coarsestVoxel: number;
}

/** How the places of a scan differ. The shares are of the places that were probed. */
export interface PlacesFound {
  /** The least and the greatest radius of smoothing, where there is any. */
  smooth: [least: number, most: number] | null;
  smoothed: number;
  /** Where normals face up. Elsewhere they follow their neighbours, sensors or the given ones. */
  seenFromAbove: number;
}
