// The town's model is a raster. It is stored as points: one for each node of the lattice in plan, and one more for each slab there.

/** The parts of the `record` column. Lengths are in voxels. The point's height is that of the surface, or of the slab's top. */
export const MODEL = {
  kind: 0,
  // Of the surface: its slopes, and the vertex of the square that has the node at its least corner, with the ground's height there.
  slopeX: 1,
  slopeY: 2,
  vertexX: 3,
  vertexY: 4,
  groundRise: 5,
  // Of a slab, whose outline is where `inside` passes 0.
  thickness: 1,
  inside: 2,
  length: 6,
} as const;

/** A node is outside the town, on a plane or the ground, on a roof that no plane explains, or in a slab. */
export const KIND = { outside: 0, surface: 1, freeRoof: 2, crown: 3, clutter: 4, deck: 5 } as const;
